"""A stored run as text for the terminal, and the exit status of each outcome."""

import shutil
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from daq.cli.output import emit, say
from daq.engine.safety.locks import Busy
from daq.model.checks import as_check
from daq.model.result import Result, Section
from daq.model.run import NO_BENCH, Run
from daq.register.relying import relying_documents, relying_text
from daq.register.status import entries_of_run, status_of_item
from daq.reports.numbers import shown
from daq.reports.text_table import table
from daq.runs.remote import BUSY_STATUS
from daq.runs.summary import summary
from daq.store.database import Store
from daq.store.results import current_result, unsafe_sources, verdict, written_report
from daq.store.runs import count_readings, find_run, read_exclusions

EXIT_STATUS = {"passed": 0, "failed": 1, "error": 3, "aborted": 130, "interrupted": 130, "running": 0}


@contextmanager
def exiting_if_busy(job: str | None) -> Iterator[None]:
    """Tell the service, by the exit status, that a job's instrument is in use."""
    try:
        yield
    except Busy as busy:
        if job is None:
            raise
        say(str(busy))
        raise typer.Exit(BUSY_STATUS) from None


def conclude(store: Store, run_id: str) -> None:
    """Print how a run that was just made has ended, and exit accordingly."""
    run = find_run(store, run_id)
    document = summary(store, run)
    if run.message:
        say(_alarm(run.message) if document["unsafe"] else run.message)
    emit(document, lambda: run_text(store, run))
    raise typer.Exit(EXIT_STATUS[run.outcome])


def run_text(store: Store, run: Run) -> str:
    result, readings = current_result(store, run), count_readings(store, run.id)
    where = "" if run.bench == NO_BENCH else f" on {run.bench}"
    lines = [
        "",
        f"{run.name}: {verdict(store, run).upper()}"
        + ("  (SIMULATED: not a calibration)" if run.simulated else ""),
        f"Run {run.id}{where}, {readings} readings",
        *filter(None, [run.message]),
    ]
    if result and (result.values or result.checks or result.conformity):
        for section in result.sections:
            lines += _section(section, run.truth or {})
        lines += _checks(result)
    elif run.outcome == "interrupted" and readings:
        lines += ["", f"For provisional results: tripoint refit {run.id}"]
    lines += [
        f"Excluded: readings {e.first} to {e.last}, by {e.who}: {e.reason}"
        for e in read_exclusions(store, run.id)
    ]
    for entry in entries_of_run(store, run.id):
        kind = "check" if entry.finding.check else "calibration"
        lines += _wrapped(f"Register: the {kind} of {entry.item} is {entry.status}. {entry.reason}")
        if entry.finding.check and entry in (status := status_of_item(store, entry.item)).signals:
            lines.append(relying_text(relying_documents(store, status)))
    if run.outcome in ("interrupted", "aborted", "error"):
        lines += ["", f"To go on: tripoint resume {run.id}"]
    if report := written_report(store, run.id):
        lines += ["", f"Report: {report}"]
    if unsafe := unsafe_sources(store, run.id):
        lines.append(_alarm(f"DANGER: {', '.join(unsafe)} MAY STILL BE ON. Switch off by hand now."))
    return "\n".join(lines).strip("\n")


def _alarm(message: str) -> str:
    return "\n".join(["", "!" * 80, *textwrap.wrap(message, 80), "!" * 80])


def _section(section: Section, truth: dict[str, float]) -> list[str]:
    rows = []
    for value in section.values:
        row = [f"  {value.label}", shown(value.value, value.U, value.unit), f"{value.k:.2f}"]
        if truth:
            row.append(
                f"{(value.value - truth[value.key]) / value.U:+.2f}" if value.key in truth and value.U else ""
            )
        rows.append(row)
    named = not section.item or f" {section.item} " in f" {section.title} "
    lines = ["", str(section.title) if named else f"{section.item}: {section.title}"]
    if rows:
        lines.append(table(["", "value ± U (95 %)", "k", "(value − truth)/U"][: len(rows[0])], rows))
    for curve in section.curves:
        coefficients = ", ".join(
            f"{c.name} = {c.value:.{curve.digits}g} {c.unit}".strip() for c in curve.coefficients
        )
        if curve.sensor:
            lines += [f"  {curve.title}: {curve.equation}", f"    {coefficients}"]
            lines += _wrapped(str(curve.note or ""), indent="    ")
    return lines


def _checks(result: Result) -> list[str]:
    checks = [*result.checks, *map(as_check, result.conformity)]
    names = list(dict.fromkeys(check.name for check in result.checks if check.status == "pass"))
    if any(limits := [statement.decision == "pass" for statement in result.conformity]):
        names.append(f"limits ({sum(limits)} of {len(limits)})")
    passed = ", ".join(names)
    lines = ["", *_wrapped(f"Passed: {passed}")] if passed else [""]
    for status, word in (("warn", "Warning"), ("fail", "NOT MET" if result.sound else "FAILED")):
        lines += [
            line for c in checks if c.status == status for line in _wrapped(f"{word}, {c.name}: {c.message}")
        ]
    return lines


def _wrapped(sentence: str, indent: str = "") -> list[str]:
    width = min(shutil.get_terminal_size((110, 24)).columns, 110)
    return textwrap.wrap(
        sentence, width, initial_indent=indent, subsequent_indent="    ", break_on_hyphens=False
    )

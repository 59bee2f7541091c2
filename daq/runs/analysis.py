"""The result of a run: what each analysis finds in its record, against the procedure's limits."""

import math
from collections import Counter
from collections.abc import Iterator

from daq.base.errors import AnalysisFailed, BadInput, with_place
from daq.evaluation.component_use import tracking_components
from daq.evaluation.conformity import judge
from daq.evaluation.history import with_register
from daq.evaluation.provenance import provenance_checks, with_provenance
from daq.jobs.catalogue import jobs
from daq.jobs.job import Job
from daq.model.events import Retried, SetPointRestored
from daq.model.record import Record
from daq.model.result import Result, Section
from fitting.errors import FitError
from fitting.verdict import Check
from procedures.results import limited


def evaluate(record: Record) -> Result:
    with tracking_components() as use:
        sections = with_register(record, [section for job in jobs() for section in _sections_of(job, record)])
    keys = [value.key for section in sections for value in section.values]
    # A run that ends without its results has a check that says why.
    concluded = not record.unfinished and all(c.status != "fail" for each in sections for c in each.checks)
    limits = {name: set(limited(name, keys)) for name in record.plan.procedure.limits}
    return Result(
        sections=tuple(_limited(record, with_provenance(record, section), limits) for section in sections),
        conditions=record.conditions,
        stated_conditions=record.plan.procedure.conditions.model_dump(exclude_none=True),
        run_checks=(
            *provenance_checks(record),
            *_of_run(record, sections, keys),
            *_of_values(sections),
            *(use.checks(record) if concluded else ()),
        ),
    )


def _sections_of(job: Job, record: Record) -> list[Section]:
    try:
        sections = list(job.analyse(record))
    except (BadInput, FitError):
        raise
    except Exception as error:
        raise AnalysisFailed(f'The analysis of the job "{job.name}" raised {with_place(error)}.') from error
    for section in sections:
        if not isinstance(section, Section):
            raise AnalysisFailed(
                f'The analysis of the job "{job.name}" gave a {type(section).__name__}, not a daq.Section.'
            )
    return sections


def _of_values(sections: list[Section]) -> Iterator[Check]:
    """Fail results that are not numbers, and those that share a key, of which JSON would show only one."""
    values = [value for section in sections for value in section.values]
    if void := [value.key for value in values if not math.isfinite(value.value) or math.isnan(value.U)]:
        yield Check("results", "fail", f"The analysis gave no finite number for {', '.join(void)}.")
    if shared := [key for key, count in Counter(value.key for value in values).items() if count > 1]:
        remedy = "A job declares each with `checker.gives`, and takes its key from `planned.key`."
        yield Check("results", "fail", f"Several results have the key {', '.join(shared)}. {remedy}")


def _limited(record: Record, section: Section, keys_by_limit: dict[str, set[str]]) -> Section:
    statements = [
        judge(
            value,
            *limit.bounds(value.unit, is_level=value.key in record.plan.levels),
            limit.guard_band,
            risk=limit.risk,
        )
        for name, limit in record.plan.procedure.limits.items()
        for value in section.values
        if value.key in keys_by_limit[name]
    ]
    return section.model_copy(update={"conformity": (*section.conformity, *statements)})


def _of_run(record: Record, sections: list[Section], keys: list[str]) -> Iterator[Check]:
    if unfinished := record.unfinished:
        step = unfinished[0]
        message = (
            f"Step {step.number} ({step.step.describe()}) did not finish, so any results are provisional."
        )
        yield Check("complete", "fail", message)
    else:
        for name in record.plan.procedure.limits:
            if not limited(name, keys):
                yield Check(f"limit:{name}", "fail", f"There is no result {name} to compare with its limit.")
    missing = dict.fromkeys(
        str(name) for section in sections for value in section.values for name in value.missing
    )
    if missing:
        message = f"These components are not declared, so U does not include them: {'; '.join(missing)}."
        yield Check("budget", "warn", f'{message} See "uncertainty" in the bench file.')
    if retries := sum(isinstance(event, Retried | SetPointRestored) for event in record.events):
        yield Check("link", "warn", f"Instruments had to be reconnected or set again {retries} times.")

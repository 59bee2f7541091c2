"""`tripoint schedule`: show and control the timetable."""

import socket
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from daq.base.errors import BadInput
from daq.base.sending import EVERYONE, send
from daq.cli.output import emit, say
from daq.cli.stores import open_store
from daq.model.run import current_user, short_time
from daq.reports.text_table import table
from daq.service.alerts.outbox import recent_alerts
from daq.service.alerts.recipients import addresses
from daq.service.schedule import control
from daq.service.schedule.active_timetable import FILE, read_timetable

command = typer.Typer(rich_markup_mode=None)

Lab = Annotated[
    Path | None,
    typer.Option("--lab", metavar="DIR", help=f"The folder of {FILE}; the current one by default."),
]
UnusedLab = Annotated[
    Path | None,
    typer.Option("--lab", metavar="DIR", help="Has no effect here: this list comes from the store alone."),
]
JobName = Annotated[str, typer.Argument(metavar="JOB", help="Its name in the timetable.")]
Limit = Annotated[int, typer.Option(min=1, max=100_000, help="How many to show.")]


@command.callback(invoke_without_command=True)
def _schedule(context: typer.Context, lab: Lab = None) -> None:
    """Show and control the timetable that `tripoint serve` runs. By itself it lists the next firings."""
    context.obj = lab
    if context.invoked_subcommand is None:
        list_jobs(context, lab)


@command.command("list")
def list_jobs(context: typer.Context, lab: Lab = None) -> None:
    """List each job's next firing, and why. Also checks the timetable."""
    folder = _folder(context, lab)
    with open_store() as store:
        document = control.overview(store, folder)
    if document["problem"]:
        say(document["problem"])
    emit(document, _overview_text(document, folder))
    raise typer.Exit(2 if document["problem"] else 0)


@command.command()
def pause(context: typer.Context, job: JobName, lab: Lab = None) -> None:
    """Prevent a job from starting until it is resumed."""
    with open_store() as store:
        document = control.pause(store, _folder(context, lab), job, current_user())
    emit(document, _jobs_text([document]))


@command.command()
def resume(context: typer.Context, job: JobName, lab: Lab = None) -> None:
    """Let a paused job start again."""
    with open_store() as store:
        document = control.resume(store, _folder(context, lab), job, current_user())
    emit(document, _jobs_text([document]))


@command.command()
def trigger(context: typer.Context, job: JobName, lab: Lab = None) -> None:
    """Ask the service to run a job as soon as its instruments are free."""
    with open_store() as store:
        firing = control.trigger(store, _folder(context, lab), job, current_user())
    emit(firing, f'"{job}" is queued. `tripoint schedule history` shows how it goes.')


@command.command()
def cancel(context: typer.Context, job: JobName, lab: Lab = None) -> None:
    """Take a job out of the queue, or stop its run."""
    with open_store() as store:
        document = control.cancel(store, _folder(context, lab), job, current_user())
    emit(document, _jobs_text([document]))


@command.command()
def history(
    job: Annotated[str | None, typer.Argument(metavar="[JOB]")] = None,
    limit: Limit = 20,
    lab: UnusedLab = None,
) -> None:
    """List the latest firings, and how they ended."""
    with open_store() as store:
        firings = control.recent_firings(store, job, limit)
    rows = [
        [
            short_time(each["started"] or each["due"]),
            each["job"],
            each["outcome"] or each["state"],
            each["run"] or "",
            " ".join((each["message"] or each["reason"]).split()),
        ]
        for each in firings
    ]
    emit(firings, table(["UTC", "job", "outcome", "run", "note"], rows) if rows else "Nothing has fired yet.")


@command.command()
def alerts(limit: Limit = 20, lab: UnusedLab = None) -> None:
    """List the latest alerts, and whether they arrived."""
    with open_store() as store:
        found = recent_alerts(store, limit)
    emit(found, "\n\n".join(map(_alert_text, found)) or "There have been no alerts.")


@command.command("test-alert")
def try_alerts(context: typer.Context, lab: Lab = None) -> None:
    """Send a test message to every recipient, with this terminal's environment."""
    with open_store() as store:
        active = read_timetable(store, _folder(context, lab))
    if active.problem:
        raise BadInput(active.problem)
    urls = {name: url for name, _, url in addresses(active.timetable.alerts.to)}
    if not urls:
        raise BadInput(f'Nobody gets alerts. Put an Apprise URL in {EVERYONE}, or name "alerts" in {FILE}.')
    message = f"{current_user()} is testing the alerts on {socket.gethostname()}. Nothing is wrong."
    problems = {name: send(url, "Tripoint: a test", message) for name, url in urls.items()}
    emit(
        [{"recipient": name, "problem": problem} for name, problem in problems.items()],
        table([], [[name, problem or "sent"] for name, problem in problems.items()]),
    )
    raise typer.Exit(3 if any(problems.values()) else 0)


def _folder(context: typer.Context, lab: Path | None) -> Path:
    """Return the lab folder. `--lab` may be given before the subcommand or after it."""
    folder: Path = lab or context.obj or Path()
    if not folder.is_dir():
        raise BadInput(f"--lab {folder} is not a folder. Name the one that holds {FILE}.")
    return folder


def _overview_text(document: dict[str, Any], folder: Path) -> str:
    if document["timetable"] is None:
        return f"There is no {FILE} in {folder.resolve()}. Use --lab, or `tripoint init` for an example."
    if not document["jobs"]:
        return "No job is in force."
    service = (
        "The service is running." if document["service"] else "Nothing starts until `tripoint serve` runs."
    )
    return f"{_jobs_text(document['jobs'])}\n\nTimes are in {document['time_zone']}. {service}"


def _jobs_text(jobs: list[dict[str, Any]]) -> str:
    rows = [
        [
            job["name"],
            "yes" if job["simulated"] else "no",
            job["state"],
            f"{datetime.fromisoformat(job['next']):%a %Y-%m-%d %H:%M}" if job["next"] else "",
            job["last"]["outcome"] if job["last"] else "",
            job["why"],
        ]
        for job in sorted(jobs, key=lambda job: (job["next"] is None, job["next"]))
    ]
    return table(["job", "simulated", "state", "next", "last", "why"], rows)


def _alert_text(alert: dict[str, Any]) -> str:
    deliveries = [
        f"{each['recipient']}: " + ("sent" if each["delivered"] else f"NOT SENT. {each['problem']}".strip())
        for each in alert["deliveries"]
    ]
    lines = [*alert["message"].splitlines(), *(deliveries or ["Sent to nobody."])]
    return "\n  ".join([f"{short_time(alert['utc'])} UTC  {alert['subject']}", *lines])

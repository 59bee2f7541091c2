"""Decides what needs an alert, and words it. An alert's key sets how often the same one may be raised."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from daq.base.clock import Clock
from daq.engine.safety.recovery import Recovered
from daq.model.checks import as_check
from daq.model.events import Killed, Resumed, SourceSafe, SourceUnsafe, only
from daq.model.run import Run
from daq.register.entry import enter_run
from daq.register.finding import Entry
from daq.register.relying import relying_documents, relying_text
from daq.register.status import ItemStatus, status_of_item
from daq.runs.remote import status_of
from daq.service.alerts.outbox import Alert, raise_alert
from daq.service.alerts.sources import danger_alert, recovery_alert
from daq.service.alerts.spool import AlertSpool
from daq.service.schedule.active_timetable import ActiveTimetable
from daq.service.schedule.state import Firing, ScheduleState
from daq.store.database import Store
from daq.store.results import result_of, unsafe_sources
from daq.store.runs import read_events, run_or_none
from procedures.timetable import AlertKind

_LONG_WAIT = timedelta(hours=12)
_ENDINGS = {"refused": "could not start", "error": "ended in an error", "aborted": "was stopped"}


class Notifications:
    def __init__(
        self, store: Store, schedule: ScheduleState, clock: Clock, spool: AlertSpool | None = None
    ) -> None:
        """With a `spool`, an alert is raised even if the store cannot be written."""
        self._spool = spool
        self._store, self._schedule, self._clock = store, schedule, clock
        self._began = clock.now()

    def run_ended(self, run: Run, firing: Firing, item: str | None) -> str:
        """Alert on what is wrong with a job's finished run, and return the message for its firing."""
        self.run_unsafe(run)
        if run.outcome == "interrupted":
            self.run_interrupted(run)
            return run.message
        entries = enter_run(self._store, run.id)  # The run has done this, unless it died at its very end.
        held = [entry for entry in entries if entry.status == "held"]
        for entry in held:
            self.result_held(status_of_item(self._store, entry.item), entry, run)
        if held:
            return " ".join(f"{entry.item} is held for review: {entry.reason}" for entry in held)
        if run.outcome == "passed" and item in (None, *(entry.item for entry in entries)):
            return ""
        result = result_of(self._store, run.id)
        checks = [*result.checks, *map(as_check, result.conformity)] if result else []
        message = run.message or " ".join(check.message for check in checks if check.status == "fail")
        if run.outcome == "passed":
            message = f"The run gave no calibration of {item}."
            if run.simulated:
                message += " Its instruments were simulated."
        elif firing.stop_sent:
            message = f"It had not ended within the job's timeout. {message}"
        if run.outcome == "failed" and not run.message and result and result.sound:
            subject = f"{', '.join(run.items) or run.name} is outside its limits"
            self._raise(f"limits {run.id}", "out_of_tolerance", subject, message, run=run)
        else:
            self.job_failed(firing, run.outcome, message, run)
        return message

    def job_failed(
        self, firing: Firing, outcome: str, message: str, run: Run | None = None, kind: AlertKind = "failure"
    ) -> None:
        """Alert on a failed job, once a day for as long as it keeps failing in the same way."""
        passed = self._schedule.last_passed(firing.job)
        key = (
            f"{outcome} {firing.job} {passed and passed.number} {self._today} {firing.who and firing.number}"
        )
        subject = f'Job "{firing.job}" {_ENDINGS.get(outcome, "failed")}'
        self._raise(key, kind, subject, message, job=firing.job, run=run)

    def result_held(self, status: ItemStatus, entry: Entry, run: Run | None) -> None:
        if entry.finding.check:
            self._check_held(status, entry, run)
            return
        name, current = entry.item, status.current
        stays = f"Its calibration of {current.finding.when:%Y-%m-%d} stays current. " if current else ""
        message = f"{entry.reason}\n{stays}Decide with `tripoint items accept {entry.id}` or `reject`."
        if entry.finding.sound and status.conforms(entry.finding) is False:
            message += f" `tripoint items trace {name}` lists the results that relied on it."
            subject = f"{name} is out of tolerance"
            self._raise(f"held {entry.id}", "out_of_tolerance", subject, message, run=run, item=name)
        else:
            subject = f"A result for {name} is held for review"
            self._raise(f"held {entry.id}", "held", subject, message, run=run, item=name)

    def _check_held(self, status: ItemStatus, entry: Entry, run: Run | None) -> None:
        lines = [entry.reason, f"Decide with `tripoint items accept {entry.id}` or `reject`."]
        subject = f"A check of {entry.item} is faulty"
        if entry.finding.sound:
            subject = f"{entry.item} has failed its check, and is held"
            lines.append(relying_text(relying_documents(self._store, status)))
        self._raise(f"held {entry.id}", "held", subject, "\n".join(lines), run=run, item=entry.item)

    def item_due(self, status: ItemStatus, within: timedelta) -> None:
        """Alert that an item is soon due, has expired, or is drifting out of tolerance, once for each."""
        name, now, due = status.item.id, self._clock.now(), status.due
        if due and due - now <= within:
            what, holds = ("has expired", "held") if now.date() > due.date() else ("is soon due", "holds")
            message = f"Its calibration {holds} until {due:%Y-%m-%d}. "
            message += "An expired item cannot be used as a reference."
            self._raise(f"{what} {name} {due:%F}", "due_soon", f"{name} {what}", message, item=name)
        if not status.out_of_tolerance and status.leaves and status.leaves - now <= within:
            message = (
                f"From {status.leaves:%Y-%m-%d} its predicted value ± U is no longer within "
                f"± {status.item.tolerance}. See `tripoint drift {name}`."
            )
            key = f"drifting {name} {status.item.tolerance} {now.year}"
            self._raise(key, "due_soon", f"{name} is drifting out of tolerance", message, item=name)

    def run_unsafe(self, run: Run) -> None:
        unsafe = unsafe_sources(self._store, run.id)
        latest = {event.source: event for event in only(SourceUnsafe, read_events(self._store, run.id))}
        for source in unsafe:
            self._send(danger_alert(run.id, source, latest[source].message, self._clock.now()), run)

    def source_recovered(self, recovered: Recovered) -> None:
        run = None
        with suppress(Exception):  # The alert goes out without the run's details.
            run = run_or_none(self._store, recovered.run)
        self._send(recovery_alert(recovered, self._clock.now()), run)

    def run_interrupted(self, run: Run) -> None:
        events = read_events(self._store, run.id, kinds=[Resumed, Killed, SourceSafe, SourceUnsafe])
        resumptions = len(only(Resumed, events))
        reports = [event.message for event in events[-1:] if not isinstance(event, Resumed)]
        message = " ".join([run.message, *reports])
        message += f" Its readings are kept, and `tripoint resume {run.id}` goes on with it."
        self._raise(
            f"interrupted {run.id} {resumptions}",
            "failure",
            f'"{run.name}" was interrupted',
            message,
            run=run,
        )

    def resume_queued(self, firing: Firing, run: Run) -> None:
        message = f"The timetable is {firing.reason}, in the allowed hours. Its sources will go on again."
        self._raise(
            f"resume {firing.number}", "failure", f'Job "{firing.job}" will be resumed', message, run=run
        )

    def run_hung(self, firing: Firing) -> None:
        message = (
            f"Run {firing.run} passed its timeout and did not stop when asked, so its process was killed."
        )
        self._raise(f"hung {firing.number}", "failure", f'Job "{firing.job}" hung', message, job=firing.job)

    def prompt_waiting(self, firing: Firing) -> None:
        latest = status_of(self._store, firing.run or "")
        if latest and (question := latest[1].question):
            message = f"{question.text}\nAnswer on the dashboard, under run {firing.run}."
            subject = f'Job "{firing.job}" needs an operator'
            self._raise(
                f"prompt {firing.run} {question.number}", "operator", subject, message, job=firing.job
            )

    def time_missed(self, job: str, due: datetime, cause: str) -> None:
        message = f"It was due at {due:%Y-%m-%d %H:%M %Z}, but {cause}. It runs once now."
        key = f"missed {job} {self._began:%F %T} {self._today}"
        self._raise(key, "missed", f'Job "{job}" missed its time', message, job=job)

    def job_waiting(self, firing: Firing, obstacle: str) -> None:
        if self._clock.now() - firing.due > _LONG_WAIT:
            subject = f'Job "{firing.job}" is late'
            self._raise(f"waiting {firing.number}", "missed", subject, obstacle, job=firing.job)

    def job_blocked(self, job: str, why: str) -> None:
        key = f"blocked {job} {_digest(why)} {self._clock.now():%Y-%m}"
        self._raise(
            key, "timetable", f'Job "{job}" cannot be planned', f"It will not run, since {why}.", job=job
        )

    def sync_conflicts(self, firing: Firing, conflicts: str) -> None:
        subject = "The register conflicts with the laboratory's"
        self._raise(f"conflicts {_digest(conflicts)}", "sync", subject, conflicts, job=firing.job)

    def timetable_changed(self, latest: ActiveTimetable, earlier: ActiveTimetable, version: str) -> None:
        if latest.problem:
            key = f"timetable {version} {_digest(latest.problem)}"
            self._raise(key, "timetable", "The timetable has a fault", latest.problem)
        elif latest.content is None and earlier.timetable.jobs:
            message = f"{latest.path} is gone, so none of its jobs runs."
            self._raise(f"timetable gone {self._today}", "timetable", "There is no timetable", message)

    def service_error(self, job: str | None, trouble: str) -> None:
        subject = f'The service cannot deal with job "{job}"' if job else "The service is in trouble"
        self._raise(f"trouble {job} {self._today}", "failure", subject, trouble, job=job)

    def store_migrated(self, message: str) -> None:
        alert = Alert(f"migrated {self._today}", "failure", "The service is out of date", message)
        if self._spool is not None:  # The tables are no longer ours to write.
            self._spool.add(None, alert, self._clock.now())

    @property
    def _today(self) -> str:
        return f"{self._clock.now():%Y-%m-%d}"

    def _raise(
        self,
        key: str,
        kind: AlertKind,
        subject: str,
        message: str,
        *,
        job: str | None = None,
        run: Run | None = None,
        item: str | None = None,
    ) -> None:
        self._send(Alert(key, kind, subject, message, job, item=item), run)

    def _send(self, alert: Alert, run: Run | None) -> None:
        if run:
            alert = replace(
                alert,
                subject=f"{alert.subject} (SIMULATED)" if run.simulated else alert.subject,
                message=f"{alert.message}\nRun {run.id} on {run.bench}, started by {run.operator}.",
                job=alert.job or run.job,
                run=run.id,
                operator=run.operator,
            )
        if self._spool is None:
            raise_alert(self._schedule.store, alert, self._clock.now())
        else:
            self._spool.add(self._schedule.store, alert, self._clock.now())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]

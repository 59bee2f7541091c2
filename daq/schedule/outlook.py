"""What lies ahead for each job. The service acts on the same `next_due` that people are shown."""

from datetime import datetime, timedelta, tzinfo
from typing import Any

from daq.errors import NotFound
from daq.register.standing import standing_of
from daq.schedule.ledger import Account, Firing, Ledger
from daq.schedule.rules import Due, by_the_clock, by_the_item, rule_of
from daq.store.database import Store
from procedures.hours import opening
from procedures.timetable import Job, Timetable

_UPCOMING = 5


def next_due(store: Store, ledger: Ledger, job: Job, account: Account, zone: tzinfo) -> Due:
    if job.item is None:
        return Due(by_the_clock(job, account.since, account.served, zone), rule_of(job))
    try:
        standing = standing_of(store, job.item)
    except NotFound:
        return Due(None, f"{job.item} is not in the register; add it with `tripoint items add`")
    return by_the_item(job, account, standing, ledger.last_ended(account.name))


def outlook(store: Store, ledger: Ledger, timetable: Timetable, name: str, now: datetime) -> dict[str, Any]:
    """One job, ready for JSON. Its times are in the timetable's zone."""
    job, zone = timetable.jobs[name], timetable.zone
    account = ledger.accounts().get(name)
    if account is None or account.rule != rule_of(job):  # As the service will open it.
        account = Account(name, rule_of(job), now, now, account.paused_by if account else None)
    latest = next(iter(ledger.recent(name, 1)), None)
    last = ledger.last_ended(name)
    state, why = _at_a_stand(job, account, latest)
    times: list[datetime] = []
    if job.enabled and not account.paused_by and not (state and job.item):
        due = next_due(store, ledger, job, account, zone)
        times = _starts(timetable, job, account, max(due.when, now)) if due.when else []
        if not state:
            state, why = "waiting" if due.when else "blocked", due.why
            why += "; overdue" if due.when and due.when < now - timedelta(seconds=5) else ""
            why += "; at the next allowed hour" if due.when and times[0] > max(due.when, now) else ""
    upcoming = [time.astimezone(zone).isoformat(timespec="seconds") for time in times]
    return {
        "name": name,
        "does": f"sync to ${job.sync}" if job.sync else f"{job.procedure} on {job.bench}",
        "rule": rule_of(job),
        "simulated": job.simulate,
        "state": state,
        "paused_by": account.paused_by,
        "next": next(iter(upcoming), None),
        "why": why,
        "upcoming": upcoming,
        "last": last and last.document(),
    }


def _at_a_stand(job: Job, account: Account, latest: Firing | None) -> tuple[str, str]:
    """The state and its reason, where they do not depend on the job's rule."""
    if latest and latest.state == "running":
        return "running", f"run {latest.run}" if latest.run else latest.reason
    if latest and latest.state == "queued":
        return "queued", latest.message or latest.reason
    if not job.enabled:
        return "disabled", 'the timetable says "enabled: false"'
    return ("paused", f"paused by {account.paused_by}") if account.paused_by else ("", "")


def _starts(timetable: Timetable, job: Job, account: Account, first: datetime) -> list[datetime]:
    """Beyond the first, an item's firings depend on results that are still to come."""
    hours, zone = timetable.hours_of(job), timetable.zone
    times = [opening(hours, first, zone)]
    while not job.item and len(times) < _UPCOMING:
        times.append(opening(hours, by_the_clock(job, account.since, times[-1], zone), zone))
    return times

from daq.engine.session import Session
from daq.jobs.basic.schemas.measure import Measure
from daq.jobs.basic.schemas.zero import Zero
from daq.store.record import read_record
from tests.daq.simulated_runs import write_job

STEPS = """
steps:
  - zero: shunt
  - set: {source: supply, current: 10 A}
  - measure: {channel: shunt, readings: 3}
  - set: {source: supply, current: 20 A}
  - measure: {channel: shunt, readings: 3}
"""


def contents(record):
    settings = [record.settings_of("supply", attempt) for attempt in record.attempts]
    zeros = [list(record.attempts_before(attempt, Zero)) for attempt in record.attempts]
    measures = [list(record.attempts_after(attempt, Measure)) for attempt in record.attempts]
    return (
        list(record.events),
        list(record.attempts),
        record.count,
        settings,
        zeros,
        measures,
        record.conditions,
    )


def test_the_record_after_each_event_is_the_stored_one_and_stays_so(tripoint, tmp_path, monkeypatch):
    note, seen = Session.note, []

    def note_and_look(session, event):
        noted = note(session, event)
        record, stored = session.record(), contents(read_record(session.store, session.run_id, session.plan))
        assert contents(record) == stored
        seen.append((record, stored))
        return noted

    monkeypatch.setattr(Session, "note", note_and_look)
    assert tripoint("run", *write_job(tmp_path, STEPS), "--simulate").status == 0
    for record, stored in seen:
        assert contents(record) == stored
    last = seen[-1][0]
    assert [attempt.planned.number for attempt in last.attempts] == [1, 2, 3, 4, 5]
    assert [each.amperes for each in last.settings_of("supply", last.attempts[-1])] == [0, 10, 20]

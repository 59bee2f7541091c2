from daq.safety import safe_state
from daq.safety.armed import Armed
from daq.schedule.lookout import Lookout
from tests.daq.jobs import free_ports


def test_an_unsafe_source_and_an_interruption_are_told_whoever_started_the_run(lab):
    lookout = Lookout(lab.store, lab.ledger, lab.clock)
    lab.begin(None, "from-a-terminal")
    journal, held = lab.living.pop("from-a-terminal")
    lookout.watch_runs()
    assert not lab.alerts
    journal.add_event("unsafe", "It did not answer.", source="supply")
    held.close()
    lookout.watch_runs()
    Lookout(lab.store, lab.ledger, lab.clock).watch_runs()
    told = [(alert["kind"], alert["run"], alert["operator"]) for alert in lab.alerts]
    assert told == [("unsafe", "from-a-terminal", "someone"), ("failure", "from-a-terminal", "someone")]


def test_an_armed_source_that_cannot_be_reached_is_told_every_day(lab, monkeypatch):
    monkeypatch.setattr(safe_state, "_PAUSES_SECONDS", (0, 0))
    port = free_ports(1)[0]
    settings = {"name": "supply", "resource": f"TCPIP::127.0.0.1::{port}::SOCKET", "address": None}
    Armed("elsewhere", f"127.0.0.1:{port}", "keysight-n5700", settings, "N5761A", "1").write()
    lookout = Lookout(lab.store, lab.ledger, lab.clock)
    for seconds in (60, 86400, 0):
        lookout.make_safe()
        lab.clock.sleep(seconds)
    assert [alert["subject"] for alert in lab.alerts] == ['DANGER: "supply" may still be on'] * 2
    assert "MAY STILL BE ON" in lookout.dangers[0]

import pytest

from tests.daq.service.alerts.web_hook import TOKEN, WebHook

JOB = "procedure: procedures/shunt.yaml, bench: benches/shunt.yaml"


@pytest.fixture
def folder(tripoint, tmp_path, monkeypatch):
    tripoint("init", tmp_path / "lab")
    monkeypatch.chdir(tmp_path / "lab")
    monkeypatch.delenv("TRIPOINT_ALERTS", raising=False)
    return tmp_path / "lab"


def write(folder, text):
    (folder / "timetable.yaml").write_text(f"format: 1\n{text}\n", encoding="utf-8")


def test_the_example_starts_nothing_and_is_sound_once_switched_on(tripoint, folder):
    assert {job["state"] for job in tripoint("schedule", "--json").json["jobs"]} == {"disabled"}
    example = folder / "timetable.yaml"
    example.write_text(example.read_text("utf-8").replace("    enabled: false\n", ""), "utf-8")
    listed = tripoint("schedule", "list", "--json")
    assert (listed.status, [job["state"] for job in listed.json["jobs"]]) == (
        0,
        ["blocked", "waiting", "waiting"],
    )


def test_the_list_tells_simulated_jobs_from_real_ones(tripoint, folder):
    write(folder, f"jobs:\n  real: {{{JOB}, every: 1 d}}\n  trial: {{{JOB}, every: 2 d, simulate: true}}")
    rows = dict(line.split()[:2] for line in tripoint("schedule").out.splitlines()[:3])
    assert rows == {"job": "simulated", "real": "no", "trial": "yes"}


def test_pausing_and_resuming_from_another_folder(tripoint, folder, monkeypatch):
    write(folder, f"jobs:\n  nightly: {{{JOB}, cron: 0 2 * * *}}")
    monkeypatch.chdir(folder.parent)
    assert "There is no timetable.yaml" in tripoint("schedule").out
    assert "paused" in tripoint("schedule", "pause", "nightly", "--lab", folder).out
    assert tripoint("schedule", "--lab", folder, "--json").json["jobs"][0]["next"] is None
    assert "02:00" in tripoint("schedule", "--lab", folder, "resume", "nightly").out
    assert 'Did you mean "nightly"?' in tripoint("schedule", "pause", "nighly", "--lab", folder).err
    refused = tripoint("schedule", "trigger", "nightly", "--lab", folder)
    assert (refused.status, "No service is running" in refused.err) == (2, True)
    assert (
        tripoint("schedule", "history", "--json").json == tripoint("schedule", "alerts", "--json").json == []
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"jobs:\n  a: {{{JOB}}}", "timetable.yaml:3: a: say when"),
        (f"jobs:\n  a: {{{JOB}, every: 1 d, cron: '@daily'}}", "exactly one"),
        (f"jobs:\n  a: {{{JOB}, every: 7}}", "no unit"),
        (f"jobs:\n  a: {{{JOB}, evry: 7 d}}", 'Did you mean "every"?'),
        (f"jobs:\n  a: {{{JOB}, every: 1 d, set: {{current: 80 A}}}}", "60 A"),
        (f"jobs:\n  a: {{{JOB}, when_due: R7}}", "R7 is on no channel"),
        (
            f"jobs:\n  a: {{{JOB}, before_drift: {{item: R, min_interval: 2 d, max_interval: 1 d}}}}",
            "Exchange them",
        ),
        ("jobs:\n  a: {procedure: gone.yaml, bench: benches/shunt.yaml, every: 1 d}", "there is no"),
        ("jobs:\n  a: {procedure: procedures/shunt.yaml, every: 1 d}", '"procedure" and "bench"'),
        ("time_zone: Berlin", 'Did you mean "Europe/Berlin"?'),
        ("time_zone: ../../etc/hostname", "no time zone"),
        ("allowed_hours: nights", "no weekday"),
        (
            f"jobs:\n  a: {{sync: 'postgresql://lab:{TOKEN}@localhost/lab', every: 1 h}}",
            "environment variable",
        ),
        (f"alerts: mailto://lab:{TOKEN}@localhost", "must be keys"),
        (f"alerts:\n  to: mailto://lab:{TOKEN}@localhost", "environment variable"),
    ],
)
def test_a_fault_is_explained_and_no_secret_is_repeated(tripoint, folder, text, cause):
    write(folder, text)
    finished = tripoint("schedule")
    assert finished.status == 2
    assert cause in finished.err
    assert TOKEN not in finished.err + finished.out


def test_a_check_cannot_be_timed_by_a_due_date_that_it_never_moves(tripoint, folder):
    procedure = folder / "procedures/shunt.yaml"
    procedure.write_text(procedure.read_text("utf-8") + "purpose: check\n", "utf-8")
    write(folder, f"jobs:\n  a: {{{JOB}, when_due: SH-10m-01}}")
    assert "never renews SH-10m-01" in tripoint("schedule").err


def test_a_test_alert_shows_who_got_it(tripoint, folder, monkeypatch):
    assert tripoint("schedule", "test-alert").status == 2
    write(folder, "alerts:\n  to: [HOOK, $NEVER_SET]")
    with WebHook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        finished = tripoint("schedule", "test-alert", "--json")
    assert (finished.status, hook.titles) == (3, ["Tripoint: a test"])
    assert [(each["recipient"], bool(each["problem"])) for each in finished.json] == [
        ("HOOK", False),
        ("NEVER_SET", True),
    ]

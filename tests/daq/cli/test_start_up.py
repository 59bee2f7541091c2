"""The commands that only read the store leave alone the modules that are slow to import."""

import subprocess
import sys

import pytest

from daq.cli.main import execute

SLOW = {"numpy", "scipy", "matplotlib", "yaml", "alembic", "drivers", "daq.jobs", "daq.datafiles.reader"}
PROGRAM = """
import sys
from daq.cli.main import execute

status = execute(sys.argv[1:])
print(*sys.modules)
sys.exit(status)
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """A store with a run that is judged against limits, and an item with a certificate."""
    path = str(tmp_path_factory.mktemp("start-up") / "store.db")
    certificate = ["--date", "2023-03-14", "--value", "1.000006 mohm", "--uncertainty", "2 ppm", "--k", "2"]
    for command in (["demo", "pt100"], ["items", "add", "R1"], ["items", "record", "R1", *certificate]):
        assert execute([*command, "--store", path]) == 0
    return path


@pytest.mark.parametrize(
    ("command", "printed"), [("runs", "simulated"), ("show last", "OUT OF TOLERANCE"), ("items", "R1")]
)
def test_a_command_imports_nothing_slow(store, command, printed):
    arguments = [sys.executable, "-c", PROGRAM, *command.split(), "--store", store]
    done = subprocess.run(arguments, capture_output=True, check=True)
    text, _, modules = done.stdout.decode(errors="replace").strip().rpartition("\n")
    assert printed in text
    assert not SLOW & set(modules.split())

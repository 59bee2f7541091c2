"""The ready-made benches and procedures, which `demo` runs and `init` copies."""

from pathlib import Path

READY = Path(__file__).parent
JOBS = ("shunt", "sprt", "thermocouple", "pt100", "recalibration")


def files_of(job: str) -> tuple[Path, Path]:
    """The procedure and the bench."""
    return READY / "procedures" / f"{job}.yaml", READY / "benches" / f"{job}.yaml"


def kind_of(path: Path) -> str:
    """Which schema a ready-made file follows."""
    return {"benches": "bench", "procedures": "procedure"}.get(path.parent.name, path.stem)

"""`tripoint init`."""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli.output import emit
from daq.errors import BadInput
from daq.files import write_whole
from procedures.ready import READY


def command(folder: Annotated[Path, typer.Argument(metavar="DIR", help="The lab folder to fill.")]) -> None:
    """Write a bench and a procedure for each ready-made job, to edit. Files that exist are kept."""
    if folder.exists() and not folder.is_dir():
        raise BadInput(f"{folder} is a file. Name a folder.")
    written, kept = [], []
    for source in sorted(READY.rglob("*.yaml")):
        target = folder / source.relative_to(READY)
        if target.exists():
            kept.append(str(target))
        else:
            write_whole(target, source.read_bytes())
            written.append(str(target))
    procedure, bench = (folder / kind / "shunt.yaml" for kind in ("procedures", "benches"))
    lines = [*(f"wrote {path}" for path in written), *(f"kept  {path}" for path in kept)]
    emit(
        {"written": written, "kept": kept},
        "\n".join([*lines, "", f"Try: tripoint run {procedure} --bench {bench} --simulate"]),
    )

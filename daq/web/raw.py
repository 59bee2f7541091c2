"""Raw readings against time, thinned for a screen without losing a spike."""

import threading
from array import array
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sqlalchemy import select

from daq.analysis.result import Figure, Layer, Panel, text, verbatim
from daq.analysis.series_figure import thinned
from daq.errors import NotFound
from daq.store import tables
from daq.store.database import Store
from daq.web.rendering import figure_document
from procedures.problems import suggestion

_BATCH = 20_000


@dataclass
class _Series:
    unit: str
    rows: "array[float]" = field(default_factory=lambda: array("d"))  # Number, seconds and value of each.
    measured: bool = False  # Not just read to keep watch.


class RawReadings:
    """One run's values by input, at 24 bytes each. Readings never change, so each is fetched once."""

    def __init__(self, store: Store, run: str) -> None:
        self._store, self._run = store, run
        self._series: dict[str, _Series] = {}
        self._fetched = 0
        self._lock = threading.Lock()

    def view(self, name: str | None, start: float, end: float, most: int) -> dict[str, Any]:
        """One input between two times, in seconds from the start of the run."""
        with self._lock:
            self._catch_up()
            names = sorted(self._series, key=lambda it: (not self._series[it].measured, "reference" in it))
            if name is not None and name not in names:
                raise NotFound(f'Run {self._run} has no readings of "{name}". {suggestion(name, names)}')
            if not names:
                return {"inputs": [], "input": None, "count": 0, "shown": 0, "figure": None}
            name = name or names[0]
            unit, rows = self._series[name].unit, np.array(self._series[name].rows).reshape(-1, 3)
        rows = rows[(start <= rows[:, 1]) & (rows[:, 1] <= end)]
        numbers, seconds, values = rows[thinned(rows[:, 2], most)].T.tolist()
        layer = Layer(
            style="points",
            label=text("Readings"),
            x=seconds,
            y=values,
            readings=tuple((int(number), int(number)) for number in numbers),
        )
        panel = Panel(label=verbatim(name), unit=unit, layers=(layer,))
        figure = Figure(title=text("Raw readings"), x_label=text("Time"), x_unit="s", panels=(panel,))
        counts = {"count": len(rows), "shown": len(numbers)}
        return {"inputs": names, "input": name, **counts, "figure": figure_document(figure)}

    def _catch_up(self) -> None:
        column = tables.readings.c
        wanted = (column[name] for name in ("number", "elapsed", "value", "channel", "role", "unit", "point"))
        query = select(*wanted).where(column.run == self._run).order_by(column.number).limit(_BATCH)
        while True:
            with self._store.reading() as connection:
                rows = connection.execute(query.where(column.number > self._fetched)).all()
            if not rows:
                return
            for number, elapsed, value, channel, role, unit, point in rows:
                if value is not None:
                    name = f"{channel} {role.removeprefix('room_')}"
                    series = self._series.get(name) or self._series.setdefault(name, _Series(unit))
                    series.rows.extend((number, elapsed, value))
                    series.measured |= point is not None
            self._fetched = rows[-1].number

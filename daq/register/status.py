"""Where an item stands: its current calibration, when it is due, and how it drifts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Self

from sqlalchemy import Connection

from daq.base.errors import BadInput
from daq.model.result import MeasuredComponent
from daq.model.room_coefficient import RoomCoefficient
from daq.model.water_point import AtWater, at_water
from daq.register import storage
from daq.register.finding import Entry, Finding, in_utc
from daq.register.item import Item
from daq.store.database import Store
from daq.store.register_tables import calibrations
from fitting.conformity import decide
from fitting.errors import FitError
from procedures.units import convert_difference, convert_value

# The study of drift needs SciPy, which is slow to load, so it is imported where it is first used.
if TYPE_CHECKING:
    from daq.drift.history import DatedHistory
    from daq.drift.study import Study

State = Literal["retired", "out of tolerance", "expired", "held", "uncalibrated", "due soon", "valid"]

SOON = timedelta(days=30)
WATER_CHECK = "R(TPW)"
_MOST_CHECKS = 60  # The latest so many enter a prediction of drift.


@dataclass(frozen=True)
class ItemStatus:
    item: Item
    history: tuple[Entry, ...]  # Oldest first, whatever was decided about each.
    checks: tuple[Entry, ...] = ()  # Its intermediate checks, likewise. They are no part of `history`.

    @classmethod
    def of(cls, item: Item, entries: Sequence[Entry]) -> Self:
        checks = tuple(entry for entry in entries if entry.finding.check)
        return cls(item, tuple(entry for entry in entries if not entry.finding.check), checks)

    def before(self, when: datetime) -> Self:
        """Give the item with only the calibrations and checks that had been made by then."""
        return self.of(self.item, [e for e in (*self.history, *self.checks) if e.finding.when <= when])

    @cached_property
    def current(self) -> Entry | None:
        """The latest accepted calibration."""
        return next((entry for entry in reversed(self.calibrations) if entry.accepted), None)

    @cached_property
    def calibrations(self) -> list[Entry]:
        return [entry for entry in self.history if entry.finding.is_calibration]

    @property
    def components(self) -> dict[str, MeasuredComponent]:
        """The latest accepted measurement of each component of a cell or bath, with its run."""
        return {
            key: component.model_copy(update={"run": entry.finding.run})
            for entry in self.history
            if entry.accepted
            for key, component in entry.finding.components.items()
        }

    @property
    def held(self) -> list[Entry]:
        held = (entry for entry in (*self.history, *self.checks) if entry.status == "held")
        return sorted(held, key=lambda entry: entry.finding.when)

    @property
    def signals(self) -> list[Entry]:
        """The sound checks that hold it: neither reviewed, nor followed by an accepted calibration."""
        return [entry for entry in self.doubts if entry.finding.check and entry.finding.sound]

    @property
    def sound(self) -> list[Entry]:
        """The entries that are evidence: accepted, or held although the measurement passed its checks."""
        return [e for e in self.calibrations if e.accepted or (e.status == "held" and e.finding.sound)]

    @cached_property
    def due(self) -> datetime | None:
        """The last valid day of its calibration, by the interval or the certificate, whichever is sooner."""
        if self.current is None:
            return None
        finding = self.current.finding
        return min(filter(None, (finding.due, self.item.due_after(finding.when))), default=None)

    @cached_property
    def out_of_tolerance(self) -> Entry | None:
        """The latest sound calibration, if it found the item out of tolerance."""
        sound = self.sound
        if not sound or self.conforms(sound[-1].finding) is not False:
            return None
        # A thermometer's tolerance lies about the curve in use, so accepting a new curve puts it right.
        last = sound[-1]
        return None if last.accepted and (last.finding.sensor or last.finding.adjusted) else last

    def conforms(self, finding: Finding) -> bool | None:
        """Judge a finding by the item's present tolerance and decision rule. None if it has no tolerance."""
        if (limits := self.item.limits) and finding.value is not None and self.is_comparable(finding):
            value = convert_value(finding.value, finding.unit, self.unit)
            expanded = convert_difference(finding.U or 0, finding.unit, self.unit)
            return decide(value, expanded, *limits, self.item.guard_band).accepted
        return all(each.accepted for each in finding.conformity) if finding.conformity else None

    def state(self, when: datetime) -> State:
        if self.item.retired:
            return "retired"
        if self.out_of_tolerance:
            return "out of tolerance"
        if self.due and in_utc(when).date() > self.due.date():
            return "expired"
        if self.doubts:
            return "held"
        if self.current is None:
            return "uncalibrated"
        return "due soon" if self.due and self.due - in_utc(when) <= SOON else "valid"

    def cautions(self, when: datetime) -> list[str]:
        """List the warnings for anyone who uses its calibration on this date."""
        name, state = self.item.id, self.state(when)
        sentences = [f"{name} is SIMULATED."] if self.item.simulated else []
        if state == "expired":
            sentences.append(f"The calibration of {name} expired on {self.due:%Y-%m-%d}.")
        elif state in ("retired", "out of tolerance"):
            sentences.append(f"{name} is {state}.")
        if self.signals:
            sentences.append(
                f"{name} failed its check of {self.signals[0].finding.when:%Y-%m-%d}, and is held."
            )
        elif any(not entry.finding.check for entry in self.doubts):
            sentences.append(f"A later calibration of {name} is held for review, and is not used.")
        return sentences

    @property
    def doubts(self) -> list[Entry]:
        """Held results that no accepted one has followed."""
        return [e for e in self.held if self.current is None or e.finding.when >= self.current.finding.when]

    @cached_property
    def unit(self) -> str:
        """The unit in which its values are shown and its drift is studied."""
        if self.item.nominal:
            return self.item.nominal.unit
        return next((e.finding.unit for e in self.history if e.accepted and e.finding.value is not None), "")

    @property
    def coefficient_finding(self) -> Finding | None:
        """The latest accepted measurement of α and β."""
        accepted = (entry.finding for entry in reversed(self.history) if entry.accepted)
        return next((each for each in accepted if each.temperature and each.at_celsius is not None), None)

    @cached_property
    def influences(self) -> dict[str, RoomCoefficient]:
        """Its room coefficients. The latest accepted measurement of α and β replaces what was entered."""
        finding = self.coefficient_finding
        if not (finding and (found := finding.temperature) and finding.at_celsius is not None):
            return self.item.influences
        at = self.item.reference_temperature.value_in("°C")
        away = at - finding.at_celsius
        ratio = 1 + (found.alpha + found.beta * away) * away
        measured = RoomCoefficient(
            at=at,
            slope=(found.alpha + 2 * found.beta * away) / ratio,
            u_slope=math.hypot(found.u_alpha, 2 * found.u_beta * away),
            curvature=found.beta / ratio,
            u_curvature=found.u_beta,
            calibrated_at=at,
        )
        return self.item.influences | {"temperature": measured}

    @cached_property
    def water(self) -> AtWater | None:
        """A resistance thermometer's R(TPW), by its current calibration."""
        found = self.current and self.current.finding
        return at_water(found.sensor, found.coefficients, found.celsius) if found else None

    def _followed(self) -> tuple[str, list[Entry]]:
        """Give the unit and the entries that drift: for a thermometer, R(TPW) by curves and checks."""
        if self.water is None:
            return self.unit, list(self.history)
        entries = [entry for entry in self.checks if entry.finding.check == WATER_CHECK][-_MOST_CHECKS:]
        for entry in self.history:
            found = entry.finding
            if water := at_water(found.sensor, found.coefficients, found.celsius):
                along = zip(map(abs, found.celsius), found.U_kelvins, found.k_along, strict=False)
                _, kelvins, k = min(along, default=(0, found.U, found.k))
                expanded = kelvins and kelvins * abs(water.ohms_per_kelvin)
                value = {"value": water.ohms, "unit": "Ω", "U": expanded, "k": k, "U_kelvins": ()}
                entries.append(replace(entry, finding=found.model_copy(update=value)))
        return "Ω", entries

    def drift_history(self, regressors: Sequence[str] = ()) -> "DatedHistory":
        """Build the history for a study of drift. Calibrations that are not accepted are marked as excluded.

        Values are brought to the item's reference conditions, except for those named as regressors.
        """
        from daq.drift.history import DatedCalibration, DatedHistory

        unit, entries = self._followed()
        restart = max((e.finding.when for e in entries if e.status == "restarted"), default=None)
        influences = {name: each for name, each in self.influences.items() if name not in regressors}
        dated = []
        for entry in entries:
            found = entry.finding
            if (
                found.value is None
                or entry.status == "superseded"
                or not (self.water or self.is_comparable(found))
            ):
                continue
            excluded = "" if entry.accepted else f"{entry.status}: {entry.reason}"
            if restart and found.when < restart:
                excluded = excluded or f"before the history began anew on {restart:%Y-%m-%d}"
            if not excluded and (unknown := [name for name in regressors if name not in found.room]):
                raise BadInput(
                    f"The calibration of {self.item.id} on {found.when:%Y-%m-%d} states no {unknown[0]}. "
                    "The conditions are temperature, humidity and pressure."
                )
            shift = sum(
                each.shift(found.room[name]) for name, each in influences.items() if name in found.room
            )
            dated.append(
                DatedCalibration(
                    found.when.replace(tzinfo=None),
                    convert_value(found.value, found.unit, unit) / (1 + shift),
                    convert_difference(found.u, found.unit, unit) if found.u else None,
                    {name: found.room[name] for name in regressors if name in found.room},
                    source=found.source,
                    excluded=excluded,
                    k=found.k_for_comparison(found.k),
                )
            )
        return DatedHistory(self.item.id, unit, tuple(dated))

    def is_comparable(self, finding: Finding) -> bool:
        """Whether it is of the quantity that the item's history is of."""
        try:
            if finding.value is not None and self.unit:
                convert_value(1, finding.unit, self.unit)
        except ValueError:
            return False
        return True

    @cached_property
    def study(self) -> "Study | None":
        """Its drift by its own model, or by a line while the history is too short. None without a value."""
        from daq.drift.study import Limits, Study

        try:
            history = self.drift_history()
        except BadInput:
            return None
        limits = Limits(*self.item.limits) if self.item.limits else None
        if self.water and (kelvins := self.item.tolerance_kelvins):
            ohms = kelvins * abs(self.water.ohms_per_kelvin)
            limits = Limits(self.water.ohms - ohms, self.water.ohms + ohms)
        study = Study(history, self.item.drift_model, limits=limits)
        if study.model == "line":  # There is nothing simpler to fall back on, so no need to try it.
            return study
        try:
            _ = study.forecast
        except FitError:
            return Study(history, "line", limits=limits)
        return study

    @cached_property
    def irregularities(self) -> list[str]:
        """Steps, outliers and bends in the history, which make its prediction doubtful."""
        from daq.drift.checks import checks

        found = checks(replace(self.study, limits=None)) if self.study else ()
        return [c.message for c in found if c.status == "warn" and c.name in ("step", "outlier", "trend")]

    @cached_property
    def leaves(self) -> datetime | None:
        """When the prediction ± U leaves tolerance. None also where the history cannot tell."""
        study = self.study
        if study is None or not isinstance(study.leaves, datetime) or not study.predicts(study.leaves):
            return None
        return in_utc(study.leaves)


def status_of_item(store: Store, item: str) -> ItemStatus:
    """Read an item with its history. Raises NotFound."""
    with store.reading() as connection:
        return read_status(connection, item)


def read_status(connection: Connection, item: str) -> ItemStatus:
    entries = storage.read_entries(connection, calibrations.c.item == item)
    return ItemStatus.of(storage.read_item(connection, item), entries)


def item_statuses(store: Store) -> dict[str, ItemStatus]:
    """The whole register, by id."""
    with store.reading() as connection:
        items, entries = storage.read_items(connection), storage.read_entries(connection)
    histories: dict[str, list[Entry]] = {}
    for entry in entries:
        histories.setdefault(entry.item, []).append(entry)
    return {name: ItemStatus.of(item, histories.get(name, ())) for name, item in items.items()}


def entries_of_run(store: Store, run_id: str) -> list[Entry]:
    """What the run's latest evaluation gave each registered item, and how that stands now."""
    with store.reading() as connection:
        entries = storage.read_entries(connection, calibrations.c.run == run_id)
    return [entry for entry in entries if entry.status != "superseded"]


def soon_due(store: Store, when: datetime, within: timedelta = SOON) -> list[ItemStatus]:
    """The items in service that are due within this time, or overdue; the most urgent first."""
    due = [
        (each.due, name, each)
        for name, each in item_statuses(store).items()
        if each.due and not each.item.retired and each.due - in_utc(when) <= within
    ]
    return [each for _, _, each in sorted(due)]

"""What a run is told of its items before it starts, and whether its references may be used."""

import math
from collections.abc import Iterator
from datetime import datetime
from statistics import fmean
from typing import Any

from daq.base.errors import BadInput, NotFound
from daq.model.room_coefficient import RoomCoefficient
from daq.model.snapshot import ItemSnapshot, ItemTolerance, PredictionQuality
from daq.register import storage
from daq.register.finding import Finding
from daq.register.status import ItemStatus, status_of_item
from daq.register.traceability import certificate_of, chain_of
from daq.register.traceability_steps import steps_of
from daq.store.database import Store
from procedures.plan import Plan
from procedures.units import Amount, convert_difference, convert_value

_BASE_UNITS = ("Ω", "V", "A", "°C", "W", "Pa")


def take_snapshots(
    store: Store,
    plan: Plan,
    when: datetime,
    *,
    simulated: bool,
    override: str | None = None,
    past: bool = False,
) -> dict[str, ItemSnapshot]:
    """Take a snapshot of each registered item that the plan uses, in the units that a run measures in.

    Raises BadInput if a reference may not be used, unless `override` gives a reason to use it all the same.
    For a measurement in the `past`, later calibrations do not count, nor an item's own of the same day.
    """
    with store.reading() as connection:
        registered = set(storage.item_names(connection))
    if not registered:
        return {}
    # An item that is held must still be open to a check of itself.
    references = [name for name in plan.references if not (plan.is_check and name in plan.items)]
    snapshots, refusals = {}, []
    for name in filter(registered.__contains__, (*plan.references, *_others_in(plan))):
        status = status_of_item(store, name)
        if past:
            status = status.before(when if name in references else when.replace(hour=0, minute=0, second=0))
        if status.item.simulated and not simulated:
            raise BadInput(f"{name} is registered as simulated, so no real run can use it. Use another id.")
        fields = _identity(status) | _calibration(store, status, when) | {"components": status.components}
        if name in references:
            fields["warnings"] = tuple(_warnings(status, when))
            if refusal := unfitness(status, when):
                refusals.append(refusal)
                fields["override"] = f"{refusal} It was used all the same, because: {override}"
        else:
            fields["tolerance"] = _tolerance(status)
        snapshots[name] = ItemSnapshot(**fields)
    if refusals and not (override or "").strip():
        raise BadInput(
            f"{' '.join(refusals)} Enter a new calibration or review it with `tripoint items`, or go ahead "
            "on the record with --override-expired REASON."
        )
    _require_ohms(plan, snapshots)
    return snapshots


def known_then(store: Store, item: str | None, when: datetime) -> dict[str, ItemSnapshot]:
    """Give an item's calibration at a time in the past, if the item is registered."""
    try:
        status = status_of_item(store, item or "").before(when)
    except NotFound:
        return {}
    return {status.item.id: ItemSnapshot(**_calibration(store, status, when))}


def _others_in(plan: Plan) -> list[str]:
    """The items under calibration, and those that are only monitored."""
    channels = [*plan.auxiliary, *(each.channel for each in plan.bench.interlocks if each.channel)]
    monitored = [plan.bench.channels[name].item for name in channels]
    return [name for name in dict.fromkeys([*plan.items, *monitored]) if name and name not in plan.references]


def unfitness(status: ItemStatus, when: datetime) -> str | None:
    """Say why an item may not serve as a reference, or return None if it may."""
    subject, state = f"The reference {status.item.id}", status.state(when)
    if state == "retired":
        return f"{subject} is retired."
    if entry := status.out_of_tolerance:
        return f"{subject} was found out of tolerance on {entry.finding.when:%Y-%m-%d}."
    if signals := status.signals:
        return f"{subject} is held since its check of {signals[0].finding.when:%Y-%m-%d}. {signals[0].reason}"
    if state == "expired":
        return f"{subject} expired on {status.due:%Y-%m-%d}."
    if status.current is None and status.item.interval:
        return f"{subject} has an interval, but no accepted calibration."
    return None


def _warnings(status: ItemStatus, when: datetime) -> Iterator[str]:
    name = status.item.id
    for entry in [each for each in status.doubts if not each.finding.check][-1:]:
        yield f"A later calibration of the reference {name} is held for review: {entry.reason}"
    curves = [entry.finding.sensor for entry in status.history if entry.accepted]
    if any(curves) and not curves[-1]:
        yield f"The current calibration of {name} has no coefficients, so the bench's curve is used."
    if status.leaves and status.leaves < when and not status.out_of_tolerance:
        yield f"The reference {name} is predicted to have left its tolerance on {status.leaves:%Y-%m-%d}."
    for irregularity in status.irregularities:
        yield f"The drift of the reference {name} is in doubt. {irregularity}"


def _identity(status: ItemStatus) -> dict[str, Any]:
    return status.item.model_dump(include={"description", "manufacturer", "model", "serial_number"})


def _base_unit(status: ItemStatus) -> str:
    unit = status.unit
    return next((base for base in _BASE_UNITS if Amount(1, unit).is_in(base)), unit)


def _calibration(store: Store, status: ItemStatus, when: datetime) -> dict[str, Any]:
    if status.current is None:
        return {"unit": _base_unit(status), "influences": status.influences}
    finding = status.current.finding
    fields: dict[str, Any] = {
        "entry": status.current.id,
        "certificate": certificate_of(store, status.current),
        "steps": steps_of(store, status),
        "chain": chain_of(store, status),
        "laboratory": finding.laboratory,
        "calibrated": finding.when.date().isoformat(),
        "due": status.due and status.due.date().isoformat(),
    }
    if finding.corrections:
        return fields | _curve(finding) | {"corrections": finding.corrections}
    return fields | (
        _curve(finding) | _drift_of_curve(status, when) if finding.sensor else _value(status, finding, when)
    )


def _curve(finding: Finding) -> dict[str, Any]:
    return {
        "sensor": finding.sensor,
        "coefficients": finding.coefficients,
        "u": finding.u,
        "amperes": finding.amperes,
        "celsius": finding.celsius,
        "u_along": finding.u_along,
        "k_along": tuple(finding.k_for_comparison(k) for k in finding.k_along),
        "k": finding.k and finding.k_for_comparison(finding.k),
    }


def _drift_of_curve(status: ItemStatus, when: datetime) -> dict[str, Any]:
    """Give the drift of R(TPW) in K. The curve is not corrected, so the predicted change counts whole."""
    if (water := status.water) is None or (study := status.study) is None or not study.predicts(when):
        return {}
    prediction, certified = study.predict(when), study.history.kept[-1].u or 0.0
    beyond = math.sqrt(max(prediction.u**2 - certified**2, 0))
    u = math.hypot(prediction.value - water.ohms, beyond)
    finite = beyond and math.isfinite(prediction.dof)
    return {
        "u_drift": u / abs(water.ohms_per_kelvin),
        "dof_drift": max(prediction.dof * (u / prediction.u) ** 4, 1) if finite else None,
    }


def _value(status: ItemStatus, finding: Finding, when: datetime) -> dict[str, Any]:
    """The prediction for the day, whose uncertainty is split into the last certificate's and the rest."""
    if (study := status.study) is None:
        return {"unit": _base_unit(status)}
    unit, history, last = _base_unit(status), study.history, study.history.kept[-1]
    scale = convert_difference(1, status.unit, unit)
    u = last.u and last.u * scale
    fields: dict[str, Any] = {"unit": unit, "u": u, "influences": _influences(status)}
    if not study.predicts(when):
        k = finding.k_for_comparison(finding.k)
        predicted = u and PredictionQuality(U=k * u, k=k, calibrations=1, model=None)
        return fields | {
            "value": convert_value(last.value, status.unit, unit),
            "predicted": predicted or None,
        }
    prediction = study.predict(when)
    u_drift = math.sqrt(max((prediction.u * scale) ** 2 - (u or 0) ** 2, 0))
    # Welch–Satterthwaite, backwards: the two parts together keep the prediction's degrees of freedom.
    finite = u_drift and math.isfinite(prediction.dof)
    return fields | {
        "value": convert_value(prediction.value, status.unit, unit),
        "u_drift": u_drift,
        "dof_drift": max(prediction.dof * (u_drift / (prediction.u * scale)) ** 4, 1) if finite else None,
        "predicted": PredictionQuality(
            U=prediction.U * scale, k=prediction.k, calibrations=len(history.kept), model=study.model
        ),
    }


def _influences(status: ItemStatus) -> dict[str, RoomCoefficient]:
    """Refer each room coefficient to the mean conditions of the calibrations, where its error cancels."""
    rooms = [entry.finding.room for entry in status.history if entry.accepted]
    return {
        name: each.model_copy(update={"calibrated_at": fmean(room.get(name, each.at) for room in rooms)})
        for name, each in status.influences.items()
    }


def _tolerance(status: ItemStatus) -> ItemTolerance | None:
    item = status.item
    stated: dict[str, Any] = {"stated": str(item.tolerance), "guard_band": item.guard_band}
    if item.limits:
        low, high = (convert_value(limit, status.unit, _base_unit(status)) for limit in item.limits)
        return ItemTolerance(low=low, high=high, nominal=str(item.nominal), **stated)
    if kelvins := item.tolerance_kelvins:
        return ItemTolerance(low=-kelvins, high=kelvins, nominal=item.sensor, about_curve=True, **stated)
    return None


def _require_ohms(plan: Plan, snapshots: dict[str, ItemSnapshot]) -> None:
    for name in plan.channels:
        shunt = plan.bench.channels[name].reference
        known = snapshots.get(shunt.item or "") if shunt else None
        if shunt and known and known.value is not None:
            if known.unit != "Ω" or known.value <= 0:
                raise BadInput(
                    f"The register gives {shunt.item} as {known.value:g} {known.unit}: no resistance."
                )
            if shunt.resistance and not math.isclose(known.value, shunt.resistance, rel_tol=0.1):
                raise BadInput(
                    f"The register gives {shunt.item} as {known.value:g} Ω, but the bench as "
                    f"{shunt.resistance:g} Ω. Correct the one that is wrong."
                )

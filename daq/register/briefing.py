"""What a run is told of its items before it starts, and whether its references may be used."""

import math
from collections.abc import Iterator
from datetime import datetime
from statistics import fmean
from typing import Any

from daq.analysis.facts import Influence, Known, Predicted, Tolerance
from daq.errors import BadInput
from daq.register import ledger
from daq.register.finding import Entry, Finding
from daq.register.item import converted
from daq.register.roles import others_in, references_in
from daq.register.standing import Standing, standing_of
from daq.register.trace import chain_of
from daq.store.database import Store
from procedures.plan import Plan
from procedures.units import Amount

# Two calibrations a day apart say nothing of next year: a history predicts for this many times its length.
_REACH = 4
_BASE_UNITS = ("Ω", "V", "A", "K", "W", "Pa")


def facts_for(
    store: Store, plan: Plan, when: datetime, *, simulated: bool, override: str | None = None
) -> dict[str, Known]:
    """Of each registered item that the plan touches, in the units that a run measures in.

    Raises BadInput if a reference may not be used, unless `override` gives a reason to use it all the same.
    """
    with store.reading() as connection:
        registered = set(ledger.item_names(connection))
    if not registered:
        return {}
    references, facts, refusals = references_in(plan), {}, []
    for name in filter(registered.__contains__, (*references, *others_in(plan))):
        standing = standing_of(store, name)
        if standing.item.simulated and not simulated:
            raise BadInput(f"{name} is registered as simulated, so no real run can use it. Use another id.")
        fields = _identity(standing) | _calibration(store, standing, when)
        if name in references:
            fields["warnings"] = tuple(_warnings(standing, when))
            if refusal := unfitness(standing, when):
                refusals.append(refusal)
                fields["override"] = f"{refusal} It was used all the same, because: {override}"
        else:
            fields["tolerance"] = _tolerance(standing)
        facts[name] = Known(**fields)
    if refusals and not (override or "").strip():
        raise BadInput(
            f"{' '.join(refusals)} Enter a new calibration with `tripoint items`, or go ahead on the record "
            "with --override-expired REASON."
        )
    _require_ohms(plan, facts)
    return facts


def unfitness(standing: Standing, when: datetime) -> str | None:
    """Why an item may not serve as a reference."""
    subject, state = f"The reference {standing.item.id}", standing.state(when)
    if state == "retired":
        return f"{subject} is retired."
    if entry := standing.out_of_tolerance:
        return f"{subject} was found out of tolerance on {entry.finding.when:%Y-%m-%d}."
    if state == "expired":
        return f"{subject} expired on {standing.due:%Y-%m-%d}."
    if standing.current is None and standing.item.interval:
        return f"{subject} has an interval, but no accepted calibration."
    return None


def _warnings(standing: Standing, when: datetime) -> Iterator[str]:
    name = standing.item.id
    for entry in standing.doubts[-1:]:
        yield f"A later calibration of the reference {name} is held for review: {entry.reason}"
    curves = [entry.finding.sensor for entry in standing.history if entry.accepted]
    if any(curves) and not curves[-1]:
        yield f"The current calibration of {name} has no coefficients, so the bench's curve is used."
    if standing.leaves and standing.leaves < when and not standing.out_of_tolerance:
        yield f"The reference {name} is predicted to have left its tolerance on {standing.leaves:%Y-%m-%d}."
    for irregularity in standing.irregularities:
        yield f"The drift of the reference {name} is in doubt. {irregularity}"


def _identity(standing: Standing) -> dict[str, Any]:
    return standing.item.model_dump(include={"description", "manufacturer", "model", "serial_number"})


def _base_unit(standing: Standing) -> str:
    unit = standing.unit
    if not unit or unit == "°C":
        return unit
    return next((base for base in _BASE_UNITS if Amount(1, unit).is_in(base)), unit)


def _calibration(store: Store, standing: Standing, when: datetime) -> dict[str, Any]:
    if standing.current is None:
        return {"unit": _base_unit(standing), "influences": standing.item.influences}
    finding = standing.current.finding
    fields: dict[str, Any] = {
        "entry": standing.current.id,
        "certificate": _certificate(store, standing.current),
        "chain": chain_of(store, standing),
        "laboratory": finding.laboratory,
        "calibrated": finding.when.date().isoformat(),
        "due": standing.due and standing.due.date().isoformat(),
    }
    return fields | (_curve(finding) if finding.sensor else _value(standing, when))


def _certificate(store: Store, entry: Entry) -> str | None:
    """For one of the laboratory's own runs, the certificate that stands, or else the run."""
    if entry.finding.run is None:
        return entry.finding.certificate
    from daq.certificates.archive import list_certificates

    issued = list_certificates(store, run=entry.finding.run)
    standing = (each.number for each in issued if each.item in (entry.item, None) and not each.replaced_by)
    return next(standing, entry.finding.source)


def _curve(finding: Finding) -> dict[str, Any]:
    return {
        "sensor": finding.sensor,
        "coefficients": finding.coefficients,
        "u": finding.u,
        "celsius": finding.celsius,
        "u_along": finding.u_along,
    }


def _value(standing: Standing, when: datetime) -> dict[str, Any]:
    """The prediction for the day, whose uncertainty is split into the last certificate's and the rest."""
    if (study := standing.study) is None:
        return {}
    unit, history, last = _base_unit(standing), study.history, study.history.kept[-1]
    scale = converted(1, standing.unit, unit)
    u = last.u and last.u * scale
    fields: dict[str, Any] = {"unit": unit, "u": u, "influences": _influences(standing)}
    ahead = history.years(when) - history.years(last.when)
    if not (
        study.forecast.knows_drift and study.forecast.knows_scale and ahead <= _REACH * history.numbers.span
    ):
        predicted = u and Predicted(U=2 * u, calibrations=1, model=None)
        return fields | {"value": last.value * scale, "predicted": predicted or None}
    prediction = study.predict(when)
    u_drift = math.sqrt(max((prediction.u * scale) ** 2 - (u or 0) ** 2, 0))
    # Welch–Satterthwaite, backwards: the two parts together keep the prediction's degrees of freedom.
    finite = u_drift and math.isfinite(prediction.dof)
    return fields | {
        "value": prediction.value * scale,
        "u_drift": u_drift,
        "dof_drift": max(prediction.dof * (u_drift / (prediction.u * scale)) ** 4, 1) if finite else None,
        "predicted": Predicted(
            U=prediction.expanded * scale, calibrations=len(history.kept), model=study.model
        ),
    }


def _influences(standing: Standing) -> dict[str, Influence]:
    """An error in a coefficient matters only as far as the room differs from that of the calibrations."""
    rooms = [entry.finding.room for entry in standing.history if entry.accepted]
    return {
        name: each.model_copy(update={"calibrated_at": fmean(room.get(name, each.at) for room in rooms)})
        for name, each in standing.item.influences.items()
    }


def _tolerance(standing: Standing) -> Tolerance | None:
    item = standing.item
    stated: dict[str, Any] = {"stated": str(item.tolerance), "guard_band": item.guard_band}
    if item.limits:
        low, high = (converted(limit, standing.unit, _base_unit(standing)) for limit in item.limits)
        return Tolerance(low=low, high=high, nominal=str(item.nominal), **stated)
    if kelvins := item.tolerance_kelvins:
        return Tolerance(low=-kelvins, high=kelvins, nominal=item.sensor, about_curve=True, **stated)
    return None


def _require_ohms(plan: Plan, facts: dict[str, Known]) -> None:
    for name in plan.channels:
        shunt = plan.bench.channels[name].reference
        known = facts.get(shunt.item or "") if shunt else None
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

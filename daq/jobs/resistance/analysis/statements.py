"""What a result with `fit: auto` says in words: its method, its model, and what it assumes."""

from collections.abc import Iterator

import numpy as np

from daq.jobs.basic.analysis.trace import Trace
from daq.jobs.resistance.analysis.heating_curve import ESTABLISHED, HeatingCurve
from daq.jobs.resistance.analysis.zeros import Zeros
from daq.jobs.resistance.schemas import CoolingStep
from daq.model.result import Coefficient, Curve, Text, Value, text
from fitting import Check
from procedures.units import duration

_ENOUGH_TAUS = 3
_WIDE = 0.5  # U of the self-heating, as a share of the range of the readings.
_PPM = 1e-6
_PARTS = {
    "bend": text("The resistance is not linear in the temperature."),
    "quick": text("A part of the change is much quicker than the rest."),
    "second": text("The change has a second time constant."),
    "slow": text("A part of the change is slower than the rest."),
    "drift": text("The readings drifted, which is allowed for."),
    "cycle": text("The readings cycled, which is allowed for."),
    "slow noise": text("The readings wandered, which is allowed for."),
}


def method(trace: Trace) -> Text:
    if trace.channel.standard:
        return text(
            "The resistance was found from its ratio to a standard, as a bridge gave it, from the moment at "
            "which the current was changed. The results are averaged over the exponential models that the "
            "readings allow, and what these disagree by is part of the uncertainty."
        )
    return text(
        "The resistance was found from the ratio of the voltages across the shunt and a reference shunt in "
        "series, from the moment at which the current was changed. The results are averaged over the "
        "exponential models that the readings allow, and what these disagree by is part of the uncertainty."
    )


def checks(curve: HeatingCurve, heating: Value, tau: float) -> Iterator[Check]:
    found = " ".join(map(str, _findings(curve))) or "No further time constant is established."
    length = float(curve.points.seconds[-1])
    if length < _ENOUGH_TAUS * tau:
        message = (
            f"The curve covers only {length / tau:.1f} time constants, so a slower part or a drift cannot be "
            f"told from the settling. Go on for {duration(6 * tau)}."
        )
        yield Check("model", "warn", f"{message} {found}")
    elif _WIDE * curve.settling.extent < heating.U:
        largest = max(heating.budget, key=lambda line: line.u).source
        message = f'The self-heating is known only to {heating.U:.2g} ppm, mostly through "{largest}".'
        cause = (
            "A slow part of it shows little in the cooling, if the warming was short or the current is still "
            "high. Warm the shunt for longer, or read it with less current."
            if curve.points.loading.cooling
            else "Readings that still move at the end may be a drift or a slow part of it. Steady the room, "
            "or go on for longer."
        )
        yield Check("model", "warn", f"{message} {cause} {found}")
    else:
        yield Check("model", "pass", found)
    if curve.points.thermometer and not curve.warming:
        message = "The shunt's thermometer showed no settling, so no temperature is stated."
        yield Check("thermometer", "warn", f"{message} Check its leads, and its contact with the shunt.")


def notes(curve: HeatingCurve, trace: Trace, zeros: Zeros, *, recovered: bool) -> Iterator[Text]:
    points, settling = curve.points, curve.settling
    yield from _findings(curve)
    yield text(
        "τ is that of the largest part of the change. It is assumed that no part has a time constant below "
        "{shortest} or above {longest}.",
        shortest=f"{settling.shortest:.2g} s",
        longest=duration(round(settling.longest, -1)),
    )
    if not (recovered or curve.warming or points.loading.cooling):
        yield text(
            "It is assumed that the shunt does not end near the top of its R(T) curve, where its thermal "
            "time constant would be twice τ."
        )
    if isinstance(trace.step, CoolingStep):
        yield text(
            "The shunt was read in pulses, which have {duty} % of the power. Their heat is allowed for. "
            "A part that settles within a pulse is missed.",
            duty=f"{100 * points.loading.end:.1f}",
        )
    elif points.loading.cooling:
        yield text("The shunt was read at a lower current, whose heat is allowed for.")
    if zeros.closed:
        change = float(zeros.effect(points.seconds[-1:])[0])
        yield text(
            "The readings are corrected for the change of the zeros, by {ppm} ppm at the end.",
            ppm=f"{-change:+.2f}",
        )
    elif trace.zero:
        yield text(
            "No closing zero was used, so the zeros are assumed to have changed by no more than declared."
        )
    if not curve.warming and points.room:
        yield text(
            "The shunt's temperature was not measured. "
            "The cold shunt is assumed to have been at room temperature, {celsius} °C.",
            celsius=f"{np.interp(0, *points.room):.1f}",
        )
    elif not curve.warming:
        yield text(
            "The shunt's temperature was not measured. "
            "The cold shunt is assumed to have been at room temperature."
        )
    if not points.room:
        yield text("The room was not logged, and is assumed to have changed no more than the readings show.")
    if points.screened and (count := len(points.screened.spikes)):
        yield text("Readings set aside as spikes: {count}.", count=count)


def equation(curve: HeatingCurve, ohms: float) -> Curve:
    """Give the most probable model. `ohms` is the resistance from which the points are counted in ppm."""
    best = curve.settling.likeliest
    start = ohms * (1 + float(best.start[0]) * _PPM)
    sizes, taus = (best.amplitudes[0] * _PPM * ohms / start).tolist(), best.taus[0].tolist()
    kept = [n for n, size in enumerate(sizes) if size]
    coefficients, terms = [Coefficient(name="R_start", value=start, unit="Ω")], []
    for number, n in enumerate(kept, 1):
        suffix = str(number) if len(kept) > 1 else ""
        terms.append(f"h{suffix}·(1 − exp(−t/τ{suffix}))")
        coefficients += [
            Coefficient(name=f"h{suffix}", value=sizes[n]),
            Coefficient(name=f"τ{suffix}", value=taus[n], unit="s"),
        ]
    return Curve(
        title=text("Resistance at a time t after the current was changed"),
        equation=f"R(t) = R_start·[1 + {' + '.join(terms)}]",
        coefficients=tuple(coefficients),
        low=0.0,
        high=float(curve.points.seconds[-1]),
        unit="s",
        digits=10,
        note=text(
            "Each h is a relative change, and τ its time constant. This is the most probable model, whose "
            "terms need not each be real. The stated results are averages over all models."
        ),
    )


def _findings(curve: HeatingCurve) -> list[Text]:
    probability = curve.settling.probability
    found = [phrase for part, phrase in _PARTS.items() if probability(part) >= ESTABLISHED]
    if curve.two_taus():
        return [text("The change has two time constants, with parts of about the same size."), *found]
    shapes = "bend", "second", "slow"
    if max(map(probability, shapes)) < ESTABLISHED <= probability(*shapes):
        unnamed = text(
            "The change is not one exponential: it has a second time constant, or the resistance is not "
            "linear in the temperature."
        )
        return [unnamed, *found]
    return found

"""Whether a single reading can be that of a sound thermometer at a known temperature."""

from collections.abc import Sequence
from statistics import median

from daq.jobs.thermometry.analysis.points import nominal_slope
from fitting.errors import FitError
from fitting.scales.its90 import reference_ratio, reference_slope
from procedures.bench.channels import Channel

_INDICATOR_KELVIN, _INDICATOR_SHARE = 3.0, 0.02
_LEAST_OHMS, _MOST_OHMS = 1e-5, 1e10
_RESIDUAL_RATIO = 7e-4  # What impurities may add to the W of an SPRT. Below 30 K that is many kelvins.
_UNLIKE_KELVIN, _UNLIKE_STEPS = 0.15, 5


def implausible(channel: Channel, reading: float, celsius: float, rtpw: float | None) -> str | None:
    """Say why a reading, in the channel's unit, is too far from what is expected. An SPRT needs `rtpw`."""
    signal = reading * channel.per_reading
    shown = f"{signal:.8g} {channel.display_unit}"
    if channel.resistance and not _LEAST_OHMS < reading < _MOST_OHMS:
        return f"{shown} is no resistance of a thermometer."
    try:
        if not channel.sensor:
            kelvins, allowed = (
                channel.indicated_celsius(reading) - celsius,
                _INDICATOR_KELVIN + _INDICATOR_SHARE * abs(celsius),
            )
        elif channel.family.needs_water_point:
            if rtpw is None:
                return None
            kelvins = (reading / rtpw - reference_ratio(celsius)) / (slope := reference_slope(celsius))
            allowed = max(channel.family.recorded_kelvin(celsius), _RESIDUAL_RATIO / slope)
        else:
            nominal = channel.nominal()
            kelvins = (signal - nominal.signal(celsius)) / nominal.slope(celsius)
            if not (channel.family.has_standard_curve or channel.coefficients):
                return None
            allowed = channel.family.recorded_kelvin(celsius)
    except FitError as error:
        return str(error)
    if abs(kelvins) <= allowed:
        return None
    return f"{shown} is {kelvins:+.3g} K from what {channel.sensor or 'it'} should give at {celsius:.6g} °C."


def unlike_earlier(
    channel: Channel, reading: float, celsius: float, earlier: Sequence[tuple[float, float]]
) -> str | None:
    """Say so if a reading is far from those before it at one point. Each of them has its temperature."""
    if not earlier:
        return None
    try:
        per_kelvin = nominal_slope(channel, reading * channel.per_reading, celsius) / channel.per_reading
    except FitError:
        return None
    kelvins = median((reading - value) / per_kelvin - (celsius - then) for value, then in earlier)
    steps = _UNLIKE_STEPS * (channel.resolution_in_signal or 0.0) / abs(per_kelvin)
    if abs(kelvins) <= max(steps, _UNLIKE_KELVIN):
        return None
    return f"That is {kelvins:+.3g} K from the readings before it."

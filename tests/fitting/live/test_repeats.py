import numpy as np
import pytest

from fitting.live import Repeats


def watched(values):
    watch = Repeats()
    for value in values:
        watch.add(float(value))
    return watch.check


@pytest.mark.parametrize("counts_of_noise", [0, 0.1, 0.3, 0.6, 1, 2, 5])
def test_a_quantised_meter_is_not_accused_as_its_signal_settles(counts_of_noise):
    signal = 0.5 + 3e-5 * -np.expm1(-np.arange(1500) / 100)
    noise = counts_of_noise * 1e-8 * np.random.default_rng(0).normal(size=1500)
    assert watched(np.round(signal + noise, 8)).status == "pass"


@pytest.mark.parametrize(("counts_of_noise", "repeats"), [(1000, 6), (5, 12), (1.5, 30)])
def test_the_noisier_the_meter_the_sooner_it_is_found_stuck(counts_of_noise, repeats):
    values = np.round(0.5 + counts_of_noise * 1e-8 * np.random.default_rng(1).normal(size=100), 8)
    check = watched([*values, *[values[-1]] * repeats, 0.6])
    assert check.status == "fail"
    assert f"The value {values[-1]:.10g} came" in check.message


def test_a_quiet_meter_that_changes_level_is_not_accused():
    assert watched([0] * 20 + [0.5, 0.50000001] + [0.5] * 300).status == "pass"

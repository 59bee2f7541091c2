import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.reports.numbers import shown, stated

PREFIXES = {"p": 1e-12, "n": 1e-9, "µ": 1e-6, "m": 1e-3, "": 1, "k": 1e3, "M": 1e6, "G": 1e9}


@pytest.mark.parametrize(
    ("value", "expanded", "unit", "expected"),
    [
        (10_000.0123, 0.0045, "Ω", "10.0000123 ± 0.0000045 kΩ"),
        (0.99999871, 2.1e-7, "Ω", "0.99999871 ± 0.00000021 Ω"),
        (-0.00032, 0.0011, "K", "-0.3 ± 1.1 mK"),
        (1234.93, 0.02, "K", "1234.930 ± 0.020 K"),
        (1146.0, 180.0, "s", "1150 ± 180 s"),
        (1.8927977, 3.1e-6, "", "1.8927977 ± 0.0000031"),
    ],
)
def test_results_are_shown_as_a_metrologist_writes_them(value, expanded, unit, expected):
    assert shown(value, expanded, unit) == expected


@given(st.floats(-1e12, 1e12), st.floats(1e-9, 1.0), st.floats(1e-15, 1e-3))
def test_no_prefix_or_rounding_changes_a_result(value, relative, least):
    expanded = abs(value) * relative + least
    number, uncertainty, unit = stated(value, expanded, "Ω")
    factor = PREFIXES[unit.removesuffix("Ω")]
    assert float(number) * factor == pytest.approx(value, abs=0.051 * expanded, rel=0)
    assert float(uncertainty) * factor == pytest.approx(expanded, rel=0.051, abs=0)

"""A statement of conformity shows its value and its limits in one unit."""

import pytest

from daq.evaluation.conformity import judge
from daq.model.result import Value, text, verbatim
from daq.reports.conformity_blocks import conformity_table
from daq.reports.language import Language


def columns(*statements):
    table = conformity_table(statements, Language("en"))
    return [([cell.replace("\u00a0", " ") for cell in each.cells], each.unit) for each in table.columns[1:4]]


def measured(value, expanded, unit):
    return Value(key="x", label=verbatim("x"), value=value, u=expanded / 2, U=expanded, k=2, unit=unit)


def test_small_errors_and_their_limits_share_a_prefix():
    errors = measured(4.6e-5, 6.1e-6, "V"), measured(2.84e-4, 4e-5, "V")
    value, expanded, requirement = columns(judge(errors[0], -4e-4, 4e-4), judge(errors[1], None, 1e-3))
    assert (value, expanded) == ((["46.0", "284"], "µV"), (["6.1", "40"], "µV"))
    assert requirement[0] == ["−400 to 400 µV", "at most 1000 µV"]


def test_a_tolerance_in_the_register_s_own_words_is_kept():
    found = measured(0.01000003, 2e-8, "Ω")
    value, _, requirement = columns(
        judge(found, 0.0099999, 0.0100001, requirement=verbatim("0.01 Ω ± 10 ppm"))
    )
    assert (value, requirement[0]) == ((["0.010000030"], "Ω"), ["0.01 Ω ± 10 ppm"])


@pytest.mark.parametrize(
    ("value", "expanded", "limit", "printed"),
    [
        (0.4, 0.069, 1.678108, "±1.678 K"),
        (0.4, 0.069, 1.5, "±1.5 K"),
        (1.6779, 0.21, 1.678108, "±1.68 K"),  # It passes, and is printed as 1.68.
        (-1.67806, 0.0012, 1.678108, "±1.6781 K"),  # It passes, and is printed as −1.6781.
        (2.6419, 0.012, 2.6416, "±2.6416 K"),  # It fails, and is printed as 2.642.
    ],
)
def test_a_class_limit_is_rounded_but_stays_on_its_side_of_the_value(value, expanded, limit, printed):
    of_class = text("{name}: ±{limit} K", name="IEC 60584-1 class 1", limit=limit)
    found = measured(value, expanded, "K")
    assert columns(judge(found, -limit, limit, requirement=of_class))[2][0] == [printed]
    assert columns(judge(found, -limit, limit))[2][0] == [f"±{limit} K"]  # A user's own limit.

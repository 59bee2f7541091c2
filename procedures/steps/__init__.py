"""What a procedure can ask for. A step's settings and checks are here; `daq.steps` performs it."""

from procedures.steps.comparison import Comparison
from procedures.steps.fixed_point import FixedPoint
from procedures.steps.measure import Measure
from procedures.steps.prompt import Prompt
from procedures.steps.series import Series
from procedures.steps.set import Set
from procedures.steps.step import Step
from procedures.steps.wait import Wait
from procedures.steps.zero import Zero

STEPS: dict[str, type[Step]] = {
    "set": Set,
    "wait": Wait,
    "zero": Zero,
    "measure": Measure,
    "series": Series,
    "fixed_point": FixedPoint,
    "comparison": Comparison,
    "prompt": Prompt,
}

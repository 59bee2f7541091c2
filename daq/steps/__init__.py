"""How each step of `procedures.steps` is performed."""

from daq.engine.session import Performer
from daq.steps import comparison, fixed_point, measure, prompt, series, setting, wait, zero

PERFORMERS: dict[str, Performer] = {
    "set": setting.perform,
    "wait": wait.perform,
    "zero": zero.perform,
    "measure": measure.perform,
    "series": series.perform,
    "fixed_point": fixed_point.perform,
    "comparison": comparison.perform,
    "prompt": prompt.perform,
}

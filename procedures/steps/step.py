"""What every step can say of itself before anything is touched."""

from abc import abstractmethod
from typing import ClassVar, Literal

from pydantic import Field

from procedures.bench.schema import Bench
from procedures.document import Schema
from procedures.names import Name
from procedures.survey import Survey


class Step(Schema):
    lone_key: ClassVar[str | None] = None
    """The key that a lone value stands for, as in `wait: 10 min`."""

    @abstractmethod
    def describe(self) -> str:
        """One line for the plan and the progress display."""

    def survey(self, survey: Survey) -> None:
        """Tell the survey what the step uses, changes and gives, and what is wrong with it on this bench."""

    def seconds(self, bench: Bench) -> tuple[float, float]:
        """The least and the most time it takes, not counting repeats or the operator."""
        return 0.0, 0.0


class Checked(Step):
    """A step that judges its readings as they come."""

    on_failed_check: Literal["warn", "repeat", "stop"] = "warn"
    """Whether to go on, measure again, or end the run. A failed check that stands fails the run."""
    repeats: int = Field(2, ge=1, le=20)
    """How often to measure again before giving up."""


class Sampling(Checked):
    """A step that takes points of one channel."""

    channel: Name
    name: Name | None = None
    """Put before the names of its results, where a procedure has several such steps."""
    reverse: bool = False
    """Take each point with the current forwards, backwards and forwards again, which needs no zero."""

    def point_seconds(self, bench: Bench) -> float:
        inputs = bench.channels[self.channel].inputs
        each = {role: bench.reading_seconds(terminals) for role, terminals in inputs.items()}
        return (sum(each.values()) + each.get("reference", 0.0)) * (3 if self.reverse else 1)

    def survey(self, survey: Survey) -> None:
        channel = survey.channel(self.channel)
        if channel is None:
            return
        survey.require_curve(self.channel)
        source = survey.bench.source_of(self.channel)
        if self.reverse and not (
            channel.voltage and source and survey.bench.instruments[source].model.bipolar
        ):
            survey.complain(
                "reverse", f'"{self.channel}" has no source that can reverse its current. Use a zero.'
            )
        if (channel.reference or self.reverse) and source and not survey.amperes.get(source):
            survey.doubt(
                "channel", f'no current flows through "{self.channel}" here. Add a set step before this.'
            )
        if channel.reference and not self.reverse and self.channel not in survey.zeroed:
            survey.warn("channel", f'"{self.channel}" has had no zero step, so thermal EMFs are not removed.')

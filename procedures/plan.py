"""A procedure on a bench, checked whole: the flat list of steps that a run will follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from procedures.bench.schema import Bench
from procedures.bench.wiring import BenchChecker
from procedures.document import Document
from procedures.expansion import Expansion
from procedures.plan_checker import PlanChecker
from procedures.problems import InvalidFile, Problem, suggestion
from procedures.procedure import Procedure
from procedures.results import check_limits, labels, level_keys, result_key
from procedures.step import Step
from procedures.syntax import Tree
from procedures.units import Amount
from procedures.vocabulary import Vocabulary


@dataclass(frozen=True)
class PlannedStep:
    """A step in its place in a plan."""

    number: int  # From 1.
    step: Step
    line: int | None
    amperes: Mapping[str, float]  # What each current source is set to as the step begins.
    label: str  # Goes before the names of its results.
    at: Amount | None  # The known value at which it measures.

    @property
    def kind(self) -> str:
        return self.step.keyword

    def key(self, quantity: str) -> str:
        """Return the key of one of this step's results: `tau`, or `10A.tau` where several steps give one."""
        return result_key(self.label, quantity)


@dataclass(frozen=True)
class JoinedRun:
    """An earlier run whose measurements count in this one's results."""

    id: str
    day: str  # On which it began, in ISO 8601.
    plan: "Plan"
    finished: frozenset[int]  # The steps that it had finished when it was joined.


@dataclass(frozen=True)
class Plan:
    """A procedure on a bench, with its loops unrolled and its parameters put in."""

    procedure: Procedure
    bench: Bench
    steps: tuple[PlannedStep, ...]
    parameters: Mapping[str, Tree]
    instruments: tuple[str, ...]  # Those that the run needs, for its steps and for monitoring.
    channels: tuple[str, ...]  # Those that its steps read.
    auxiliary: frozenset[str]  # The channels that it reads only as a reference or a monitor.
    references: tuple[str, ...]  # The items whose calibration its results will rest on.
    needs_operator: bool
    warnings: tuple[Problem, ...]
    definition: Mapping[str, Any]  # All that is needed to make it again, as JSON.
    levels: frozenset[str] = frozenset()  # The results that are points on their scale, not differences.
    subjects: tuple[str, ...] = ()  # The items that it measures and that are on no channel, such as a cell.
    joins: tuple[str, ...] = ()  # The earlier runs that its steps name, as they are written.
    joined: Mapping[str, JoinedRun] = field(default_factory=dict)  # Those runs, once a store has given them.

    @property
    def items(self) -> list[str]:
        """The items that it measures, leaving out references and monitors."""
        own = (name for name in self.channels if name not in self.auxiliary)
        on_channels = (self.bench.channels[name].item for name in own)
        return list(dict.fromkeys(filter(None, (*on_channels, *self.subjects))))

    @cached_property
    def highest_amperes(self) -> dict[str, float]:
        """The largest current, without its sign, with which any step begins, by source."""
        highest: dict[str, float] = {}
        for planned in self.steps:
            for source, amperes in planned.amperes.items():
                highest[source] = max(highest.get(source, 0.0), abs(amperes))
        return highest

    @property
    def is_check(self) -> bool:
        """Whether the run is an intermediate check, and not a calibration."""
        return self.definition.get("purpose") == "check"

    def seconds(self, after: int = 0) -> tuple[float, float]:
        """Estimate the least and the most time that the steps after this one take."""
        spans = [planned.step.seconds(self.bench) for planned in self.steps[after:]]
        return sum(least for least, _ in spans), sum(most for _, most in spans)


def build_plan(
    document: Document, wiring: BenchChecker, overrides: Mapping[str, object], vocabulary: Vocabulary
) -> Plan:
    """Make a plan of all that is valid, and leave the problems in the two documents.

    Raises InvalidFile only if a step, or either file as a whole, cannot be read.
    """
    if "instruments" in document.tree and "steps" not in document.tree:
        raise InvalidFile([document.problem((), "this is a bench. Name the procedure first, then --bench.")])
    expansion = Expansion(document, vocabulary.steps)
    parameters = _parameters(document, overrides)
    heading = {
        key: value if key in ("parameters", "steps") else expansion.substituted(value, (key,), parameters)
        for key, value in document.tree.items()
    }
    procedure = document.salvage(vocabulary.procedure, heading)
    written = expansion.steps(parameters)
    if (bench := wiring.bench) is None:
        raise InvalidFile([*document.problems, *wiring.document.problems])

    checker = PlanChecker(document, wiring, whole=expansion.complete)
    steps, lines, amperes = [], [], []
    for place, whole in written:
        for step in vocabulary.specialised(whole, bench).split():
            steps.append(step)
            lines.append(document.problem(place, "").line)
            amperes.append(dict(checker.amperes))
            checker.number, checker.place = len(steps), place
            step.check(checker)
    checker.place = ()
    named = labels(checker.expected)
    if procedure and checker.whole:
        for check in vocabulary.checks:
            check(checker, procedure, steps)
        check_limits(checker, procedure, named)
    if procedure is None or not expansion.complete:
        raise InvalidFile([*document.problems, *wiring.document.problems])

    for name in parameters.keys() - expansion.used:
        document.warnings.append(document.problem(("parameters", name), f"nothing uses ${name}."))
    at = {given.step: given.at for given in checker.expected}
    instruments = tuple(name for name in bench.instruments if name in checker.instruments | bench.watching)
    channels = tuple(name for name in bench.channels if name in checker.channels)
    references = [
        *checker.references,
        *(bench.instruments[name].item for name in instruments),
        *(standard.item for name in channels if (standard := bench.channels[name].reference)),
    ]
    return Plan(
        procedure=procedure,
        bench=bench,
        steps=tuple(
            PlannedStep(n, step, lines[n - 1], amperes[n - 1], named.get(n, ""), at.get(n))
            for n, step in enumerate(steps, 1)
        ),
        parameters=parameters,
        instruments=instruments,
        channels=channels,
        auxiliary=frozenset(checker.auxiliary),
        references=tuple(dict.fromkeys(filter(None, references))),
        needs_operator=checker.needs_operator,
        warnings=tuple(dict.fromkeys([*document.warnings, *wiring.document.warnings])),
        definition={
            "procedure": {"name": document.name, "text": document.text},
            "bench": {"name": wiring.document.name, "text": wiring.document.text},
            "overrides": {name: parameters[name] for name in overrides if name in parameters},
        },
        levels=level_keys(checker, named),
        subjects=tuple(filter(None, checker.subjects)),
        joins=tuple(dict.fromkeys(checker.joins)),
    )


def _parameters(document: Document, overrides: Mapping[str, object]) -> dict[str, Tree]:
    written = document.tree.get("parameters")
    parameters = dict(written) if isinstance(written, dict) else {}
    for name, given in overrides.items():
        if name not in parameters:
            remedy = suggestion(name, parameters)
            document.complain(("parameters",), f'"{name}" was set, but is not a parameter. {remedy}')
        elif isinstance(given, list | tuple):
            parameters[name] = [str(value) for value in given]
        elif isinstance(parameters[name], list):
            parameters[name] = [value.strip() for value in str(given).strip("[] ").split(",")]
        else:
            parameters[name] = str(given)
    for name, value in parameters.items():
        if value is None:
            document.complain(
                ("parameters", name), f"{name} has no value. Give one here, or --set {name}=..."
            )
    return parameters

"""One calibration in an item's history: what was found, and what has been decided about it."""

import hashlib
import json
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, model_validator

import fitting
from daq.model.result import Calibration, Conformity, k_for_95
from fitting.errors import FitError
from procedures.units import convert_difference, convert_value

Status = Literal["accepted", "restarted", "held", "rejected", "superseded"]
"""`restarted` is accepted, and begins the drift history anew; `superseded`, by a later evaluation."""

_LONGEST_RUN = timedelta(days=30)


def in_utc(moment: datetime) -> datetime:
    """Convert a time to UTC. A time without a zone counts as UTC."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


Moment = Annotated[datetime, AfterValidator(in_utc)]


class Finding(Calibration, allow_inf_nan=False):
    """What a certificate or a run says. It never changes. An instrument's may hold no number at all."""

    when: Moment
    due: Moment | None = None  # Where the certificate sets one.
    certificate: str | None = None
    laboratory: str | None = None
    traceability: str | None = None  # In the certificate's words, where its references are not registered.
    against: dict[str, str | None] = {}  # Each reference, with the id of its calibration where that is known.
    room: dict[str, float] = {}  # temperature in °C, humidity in %, pressure in Pa.
    # The rest only from a run.
    run: str | None = None
    evaluation: int | None = None
    recorded: bool = False  # Its readings were recorded elsewhere.
    adjusted: bool = False  # `conformity` is as found. Its numbers are as left, which was within tolerance.
    sound: bool = True
    conformity: tuple[Conformity, ...] = ()
    en: float | None = None
    check: str | None = None  # It is an intermediate check of this quantity, and no calibration.
    good_until: Moment | None = None  # Of a check that signals: when the item was last known to be good.

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if (self.U is None) != (self.k is None):
            raise ValueError("U and k go together. Give both, as the certificate states them.")
        if (self.U or 0) < 0 or not (self.k is None or self.k >= 1):
            raise ValueError("U cannot be negative, nor k below 1.")
        if self.due and self.due < self.when:
            raise ValueError(f"it is due on {self.due:%Y-%m-%d}, before it was made. Check the dates.")
        if self.sensor:
            try:
                fitting.sensor(self.sensor, self.coefficients)
            except FitError as error:
                raise ValueError(str(error)) from None
        return self

    @property
    def u(self) -> float | None:
        """The standard uncertainty, in `unit`; for a thermometer in kelvins, the largest along its curve."""
        return max(self.u_along, default=self.U / self.k if self.U is not None and self.k else None)

    @property
    def u_along(self) -> tuple[float, ...]:
        return tuple(expanded / k for expanded, k in zip(self.U_kelvins, self.k_along, strict=False))

    @property
    def is_calibration(self) -> bool:
        """False for a check, and for a qualification that gives only components. They renew nothing."""
        return not self.check and (self.value is not None or not self.components)

    @property
    def source(self) -> str:
        if self.run:
            return f"run {self.run} (recorded elsewhere)" if self.recorded else f"run {self.run}"
        return f"certificate {self.certificate or 'without a number'}"

    def k_for_comparison(self, k: float | None) -> float:
        """Give the factor for about 95 % that goes with one of its own. A run's are all for that."""
        return k if self.run and k else k_for_95(k)

    def is_same_occasion(self, other: "Finding") -> bool:
        """Whether both are one certificate, however it was typed."""
        numbered_apart = self.certificate and other.certificate and self.certificate != other.certificate
        return not (self.run or other.run or numbered_apart) and self.when == other.when

    def restates(self, own: "Finding") -> bool:
        """Whether this certificate is of that run, to every digit. It bears the run's last day."""
        return bool(own.run) and abs(self.when - own.when) < _LONGEST_RUN and own.has_same_numbers(self)

    def has_same_numbers(self, other: "Finding") -> bool:
        def numbers(finding: Finding) -> tuple[object, ...]:
            value = None if finding.value is None else convert_value(finding.value, finding.unit, self.unit)
            u = finding.u and convert_difference(finding.u, finding.unit, self.unit)
            return f"{value or 0:.13g}", f"{u or 0:.6g}", finding.sensor, finding.coefficients

        try:
            return numbers(self) == numbers(other)
        except ValueError:
            return False

    def stored(self) -> str:
        """Write it as JSON without its defaults, so that a field added later changes no id."""
        return json.dumps(self.model_dump(mode="json", exclude_defaults=True), sort_keys=True)

    def id_for(self, item: str) -> str:
        """Compute an id that is the same on every bench that enters this finding."""
        return hashlib.sha256(f"{item}\n{self.stored()}".encode()).hexdigest()[:12]


class Decision(NamedTuple):
    utc: str
    who: str
    status: Status
    reason: str


@dataclass(frozen=True)
class Entry:
    id: str
    item: str
    finding: Finding
    decisions: tuple[Decision, ...]  # The last one holds.

    @property
    def status(self) -> Status:
        return self.decisions[-1].status

    @property
    def reason(self) -> str:
        return self.decisions[-1].reason

    @property
    def accepted(self) -> bool:
        return self.status in ("accepted", "restarted")

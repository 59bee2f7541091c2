"""Asking the operator, at the terminal or on the dashboard, and waiting for the answer."""

from collections.abc import Callable, Mapping
from typing import Protocol

from daq.base.errors import Fault
from daq.base.storable import storable
from daq.engine.progress import Progress
from daq.model.events import Answered, Event, Prompted
from daq.model.progress import Answer, Operator, Question
from procedures.units import duration

_LONGEST_ANSWER = 200
_POLL_SECONDS = 0.2


class _Run(Protocol):
    """The part of a `Session` that a prompt needs."""

    @property
    def elapsed(self) -> Callable[[], float]: ...

    def note(self, event: Event) -> Event: ...

    def wait(self, seconds: float) -> None: ...


class Prompts:
    """A run's questions. Each is on the record with its answer, and the interlocks are read meanwhile."""

    def __init__(self, session: _Run, progress: Progress, operator: Operator | None) -> None:
        self._session, self._progress, self._operator = session, progress, operator

    def ask(self, text: str, timeout: float, action: Mapping[str, str], *, typed: bool) -> Answer:
        """Wait for a confirmation, or for a typed answer. Raises Fault if none comes in time."""
        number = self._session.note(Prompted(message=text)).number
        who, reply = self._await_answer(
            Question(number=number, text=text, action=action, typed=typed), timeout
        )
        reply = storable(reply.strip()[:_LONGEST_ANSWER]) if typed else ""
        message = f'"{reply}", typed by {who}.' if reply else f"Confirmed by {who}."
        self._session.note(Answered(message=message, who=who))
        return Answer(who, reply)

    def _await_answer(self, question: Question, timeout: float) -> Answer:
        self._progress.question = question
        deadline = self._session.elapsed() + timeout
        try:
            if not (answer := self._answer_to(question)):
                self._progress.update(now=True)
            while not answer:
                if self._session.elapsed() >= deadline:
                    raise Fault(
                        f'Nobody answered "{question.text}" within {duration(timeout)}. '
                        "Resume the run to go on."
                    )
                self._session.wait(_POLL_SECONDS)
                answer = self._answer_to(question)
        finally:
            self._progress.question = None
        return answer

    def _answer_to(self, question: Question) -> Answer | None:
        remote = (
            Answer(each.who, each.text)
            for each in self._progress.requests
            if each.question == question.number
        )
        return next(remote, None) or (self._operator.answer(question) if self._operator else None)

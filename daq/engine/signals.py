"""Ctrl-C, SIGTERM and SIGHUP as a request to stop, which can interrupt neither a commit nor the clean-up."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_NAMES = {
    "SIGINT": "Ctrl-C",
    "SIGBREAK": "Ctrl-Break",
    "SIGQUIT": "SIGQUIT",
    "SIGTERM": "SIGTERM",
    "SIGHUP": "the closing of its terminal",
}


@contextmanager
def stopping_on_signals(stop: Callable[[str], None]) -> Iterator[None]:
    with ExitStack() as handlers:
        for name, cause in _NAMES.items() if threading.current_thread() is threading.main_thread() else ():
            number = getattr(signal, name, None)
            if number is None or (name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):
                continue  # `nohup` asks for the run to outlive its terminal.
            previous = signal.signal(number, _handler(stop, cause))
            handlers.callback(signal.signal, number, signal.SIG_DFL if previous is None else previous)
        yield


def pass_on(message: str) -> None:
    """If a run ended with this message because of a signal, let the calling program have that signal too."""
    for name, cause in _NAMES.items():
        if f"Stopped by {cause}." in message and hasattr(signal, name):
            signal.raise_signal(getattr(signal, name))


def _handler(stop: Callable[[str], None], cause: str) -> Callable[..., None]:
    return lambda *_: stop(cause)

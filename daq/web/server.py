"""Serving a site: the socket, uvicorn in a thread, and the sign-in link for whoever started it."""

import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import uvicorn

from daq.cli.output import emit, say
from daq.clock import REAL_TIME
from daq.engine.signals import stopping_on_signals
from daq.errors import BadInput, Fault, NotFound
from daq.web.app import create_app
from daq.web.site import Site
from daq.web.tokens import Keyring

_EVERY_INTERFACE = ("0.0.0.0", "::")


def listen(host: str, port: int) -> socket.socket:
    """Port 0 is any free one."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address[:2], family=family)
    except (socket.gaierror, UnicodeError):
        raise BadInput(
            f"--host {host}: this is no address of this machine. Try 127.0.0.1 or 0.0.0.0."
        ) from None
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise Fault(f"Cannot listen on {host} port {port}: {cause}. Choose another with --port.") from error


@contextmanager
def serving(site: Site, listener: socket.socket) -> Iterator[str]:
    """Yields the address, once it answers."""
    config = uvicorn.Config(
        create_app(site),
        log_config=None,
        log_level="error",
        access_log=False,  # A sign-in link holds a token.
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_graceful_shutdown=3,
    )
    server = uvicorn.Server(config)
    host = socket.gethostname() if site.address.host in _EVERY_INTERFACE else site.address.host
    url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    thread = threading.Thread(target=server.run, args=([listener],), name="dashboard", daemon=True)
    thread.start()
    try:
        while not server.started:
            thread.join(0.01)
            if not thread.is_alive():
                raise Fault("The dashboard did not start.")
        yield url
    finally:
        site.closing.set()
        server.should_exit = True
        thread.join()


@contextmanager
def passing_token(keyring: Keyring, name: str) -> Iterator[str]:
    """An operator's token that ends with the block, as does any that a crash left under this name."""

    def revoke() -> None:
        with suppress(NotFound):
            keyring.revoke(name)

    revoke()
    try:
        yield keyring.grant(name, "operator")
    finally:
        revoke()


def announce_and_wait(url: str, secret: str | None, **more: str) -> None:
    """Returns on Ctrl-C or SIGTERM. With a `run`, the link opens on that."""
    link = secret and f"{url}/signin?token={secret}" + (f"&next=/runs/{more['run']}" if "run" in more else "")
    stopped: list[str] = []
    with stopping_on_signals(stopped.append):
        lines = [f"Dashboard: {url}", *([f"Sign in:   {link}"] if link else [])]
        emit({"url": url, "link": link, "token": secret, **more}, "\n".join(lines))
        sys.stdout.flush()
        say("Ctrl-C ends this.")
        while not stopped:
            REAL_TIME.sleep(REAL_TIME.stride)

"""Listens, and serves until interrupted."""

import errno
import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress

import uvicorn

from occledger.domain.errors import BadInput
from occledger.ledger import Ledger
from occledger.web.access import Access, Token
from occledger.web.inbox import Inbox
from occledger.web.site import create_site


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise BadInput(f"port {port} is in use: choose another with --port, or --port 0 for any free one") from None
        # `os.strerror` knows neither the resolver's codes nor those of Windows sockets, which start at 10000.
        cause = os.strerror(error.errno) if error.errno and 0 < error.errno < 10_000 else error.strerror
        raise BadInput(f"cannot listen on {host}, port {port}: {cause}") from None
    # Connections inherit this. Without it, each answer's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket, access: Access) -> str:
    host, port = listener.getsockname()[:2]
    token = f"?token={access.identity.value}" if isinstance(access.identity, Token) else ""
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/{token}"


def server_for(ledger: Ledger, access: Access, inbox: Inbox | None = None) -> uvicorn.Server:
    config = uvicorn.Config(
        create_site(ledger, access, inbox),
        log_level="warning",
        # It would hold the token.
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=10,
    )
    return uvicorn.Server(config)


def serve(
    ledger: Ledger, access: Access, host: str, port: int, announce: Callable[[str], None], inbox: Inbox | None = None
) -> None:
    server = server_for(ledger, access, inbox)
    with listen(host, port) as listener, suppress(KeyboardInterrupt), inbox.running() if inbox else nullcontext():
        if threading.current_thread() is threading.main_thread():
            # uvicorn raises the signal again once it has stopped, and the caller has a ledger to close.
            # SIGBREAK is Ctrl+Break on Windows.
            for each in (signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)):
                signal.signal(each, signal.default_int_handler)
        announce(address_of(listener, access))
        server.run([listener])

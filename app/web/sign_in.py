"""A team's desk without a proxy: people sign in with a password, and programs send a token."""

import math
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from starlette.requests import Request

from occledger.domain.acts.people import Identified, normal_name
from occledger.domain.errors import NotIdentified
from occledger.ledger import Ledger, holder_of
from occledger.web.access import Denied, bearer, cookie_name

PATH = "/sign-in"
# A working day, and less if the desk is left alone.
LONGEST_SECONDS, IDLE_SECONDS = 12 * 3600, 2 * 3600
_FREE_GUESSES, _LONGEST_WAIT, _GUESSES_REMEMBERED = 5, 300, 3600


@dataclass
class _Session:
    actor: Identified
    began: float
    last_used: float


class SignIn:
    """Sign-ins and wrong guesses are kept in memory, so a restart signs everyone out."""

    def __init__(self, ledger: Ledger, clock: Callable[[], float] = time.time) -> None:
        self._ledger, self._clock = ledger, clock
        self._lock = threading.Lock()
        self._sessions: dict[str, _Session] = {}
        # By normal name, with or without an account: the number of wrong guesses in a row, and the time of the last.
        self._guesses: dict[str, tuple[int, float]] = {}

    def identify(self, request: Request) -> str:
        if token := bearer(request):
            return holder_of(self._ledger, token)
        with self._lock:
            session, now = self._sessions.get(request.cookies.get(cookie_name(request), "")), self._clock()
            if session is None or _has_expired(session, now):
                raise NotIdentified("sign in, or send your own token as `Authorization: Bearer`")
            session.last_used = now
            return session.actor

    def check(self, name: str, password: str) -> Identified:
        key = normal_name(name[:1000])
        with self._lock:
            now = self._clock()
            self._guesses = {x: last for x, last in self._guesses.items() if now - last[1] < _GUESSES_REMEMBERED}
            count, at = self._guesses.get(key, (0, now))
            if count >= _FREE_GUESSES and (wait := at + min(2 ** (count - _FREE_GUESSES + 1), _LONGEST_WAIT) - now) > 0:
                raise Denied(429, "too_many_guesses", f"too many wrong guesses: try again in {math.ceil(wait)} seconds")
            # It counts as wrong until it is shown right, so that guesses sent all at once are slowed too.
            self._guesses[key] = count + 1, now
        actor = self._ledger.sign_in(name, password)
        with self._lock:
            self._guesses.pop(key, None)
        return actor

    def begin(self, actor: Identified) -> str:
        """Returns the value of the cookie."""
        with self._lock:
            now, ticket = self._clock(), secrets.token_urlsafe(32)
            self._sessions = {x: session for x, session in self._sessions.items() if not _has_expired(session, now)}
            self._sessions[ticket] = _Session(actor, now, now)
        return ticket

    def end(self, request: Request) -> None:
        with self._lock:
            self._sessions.pop(request.cookies.get(cookie_name(request), ""), None)


def _has_expired(session: _Session, now: float) -> bool:
    return now - session.began > LONGEST_SECONDS or now - session.last_used > IDLE_SECONDS

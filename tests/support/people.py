"""A team with an account of each role."""

from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

from argon2 import PasswordHasher

from occledger.infra.store.events import credentials

PASSWORD = "correct horse battery"
ROLES = {"ida": "admin", "ana": "maker", "ben": "checker", "cy": "checker", "vic": "viewer"}


@contextmanager
def cheap_hashes():
    """Argon2 still, at its least cost."""
    cheap = PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)
    with mock.patch.object(credentials, "hasher", return_value=cheap):
        yield


@dataclass
class Team:
    """`team.ana` is ana, signed in, to give as an actor."""

    ledger: object
    tokens: dict

    def __getattr__(self, name):
        return self.ledger.sign_in(name, PASSWORD)


def team_of(ledger, four_eyes=True):
    for name, role in ROLES.items():
        ledger.add_user(name, role, password=PASSWORD, actor="ida")
    tokens = {name: ledger.issue_token(name, actor=name).token for name in ROLES}
    if four_eyes:
        ledger.set_four_eyes(True, actor="ida")
    return Team(ledger, tokens)

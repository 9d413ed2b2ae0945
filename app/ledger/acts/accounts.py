"""Changes of accounts, of their passwords and tokens, and of the policy."""

from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from occledger.domain.acts.people import require_usable_password
from occledger.domain.errors import RuleBroken
from occledger.domain.events import CredentialIssued, TokensRevoked
from occledger.infra.store.events import credentials
from occledger.ledger.acts.proposals import propose_policy_off
from occledger.ledger.queries.people import Policy, User, user_of

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


class IssuedToken(Struct, frozen=True):
    """The ledger keeps only a hash, so it cannot show `token` again."""

    name: str
    token: str

    def __repr__(self) -> str:
        return f"IssuedToken(name={self.name!r})"


def hashed(password: str) -> str:
    """It is slow on purpose, so it comes before the lock."""
    require_usable_password(password)
    return credentials.hash_password(password)


def add(journal: "Journal", name: str, role: str, password_hash: str | None) -> User:
    journal.govern(journal.people.add(name, role))
    return set_password(journal, name, password_hash) if password_hash else _user(journal, name)


def change(journal: "Journal", name: str, role: str | None = None, disabled: bool | None = None) -> User:
    journal.govern(journal.people.change(name, role, disabled))
    return _user(journal, name)


def set_password(journal: "Journal", name: str, password_hash: str) -> User:
    _issue(journal, name, "password", password_hash)
    return _user(journal, name)


def issue_token(journal: "Journal", name: str) -> IssuedToken:
    token = credentials.new_token()
    _issue(journal, name, "token", credentials.hash_token(token))
    return IssuedToken(journal.people.account(name).name, token)


def revoke_tokens(journal: "Journal", name: str) -> User:
    journal.govern(TokensRevoked(journal.people.account(name).name))
    return _user(journal, name)


def set_policy(journal: "Journal", four_eyes: bool, reason: str | None) -> Policy:
    event = journal.people.set_policy(four_eyes)
    if not four_eyes:
        return Policy(four_eyes=True, proposal=propose_policy_off(journal, reason))
    journal.govern(event)
    return Policy(four_eyes=True)


def _issue(journal: "Journal", name: str, kind: Literal["password", "token"], secret_hash: str) -> None:
    account = journal.people.account(name)
    if account.disabled:
        raise RuleBroken(f"the account {account.name} is disabled: `user enable` it first")
    locked_out = journal.people.is_locked_out(journal.stamp.established, credentials.stored(journal.connection))
    journal.govern(CredentialIssued(account.name, kind, credentials.keep(journal.connection, secret_hash), locked_out))


def _user(journal: "Journal", name: str) -> User:
    """The account as it now is. The hashes that no account uses any longer go."""
    credentials.keep_only(
        journal.connection, [x for each in journal.people.accounts.values() for x in each.credentials]
    )
    return user_of(journal.people.account(name), credentials.stored(journal.connection))

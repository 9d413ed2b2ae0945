"""Who has an account, with what role, and whether a change needs a second person."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import reduce
from typing import Self, get_args

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.errors import BadInput, RuleBroken
from occledger.domain.events import (
    AccountAdded,
    AccountChanged,
    Body,
    CredentialIssued,
    Established,
    PolicyChanged,
    Role,
    TokensRevoked,
)

# Each role may do all that the one before it may.
ROLES: tuple[Role, ...] = get_args(Role)
_SHORTEST_PASSWORD, _LONGEST_PASSWORD = 8, 1000
# Joiners, fillers and variation selectors print as nothing, so they must not make a second person.
_INVISIBLE = re.compile("[\u034f\u115f\u1160\u180b-\u180f\u200b-\u200f\u2060\ufe00-\ufe0f\U000e0100-\U000e01ef]")


def normal_name(name: str) -> str:
    """The same for every way of typing one name: in any case or spacing, with accents composed or not."""
    folded = _INVISIBLE.sub("", unicodedata.normalize("NFKD", name).casefold())
    return " ".join(unicodedata.normalize("NFKC", folded).split())


def same_person(one: str, other: str) -> bool:
    return normal_name(one) == normal_name(other)


class Identified(str):
    """An actor's name that is more than asserted. It is text, so it goes wherever an actor does."""

    established: Established
    # Names the password or token that was shown, which may be withdrawn before the act is recorded.
    credential: str | None

    def __new__(cls, name: str, established: Established, credential: str | None = None) -> Self:
        actor = super().__new__(cls, name)
        actor.established, actor.credential = established, credential
        return actor


def how_established(actor: str) -> Established:
    return actor.established if isinstance(actor, Identified) else "asserted"


class Account(Struct, frozen=True):
    name: str
    role: Role
    disabled: bool = False
    # The ids of its credentials. The hashes themselves are kept apart from the events.
    password: str | None = None
    tokens: tuple[str, ...] = ()

    @property
    def credentials(self) -> tuple[str, ...]:
        return (self.password, *self.tokens) if self.password else self.tokens

    def has(self, role: Role) -> bool:
        return not self.disabled and includes(self.role, role)


def includes(held: Role, needed: Role) -> bool:
    return ROLES.index(held) >= ROLES.index(needed)


class People(Struct, frozen=True):
    # By normal name.
    accounts: dict[str, Account] = {}
    four_eyes: bool = False

    def find(self, name: str) -> Account | None:
        return self.accounts.get(normal_name(name))

    def account(self, name: str) -> Account:
        if (found := self.find(name)) is None:
            raise BadInput(f"there is no account {name[:80]!r}; `user list` shows the accounts")
        return found

    def admins(self) -> list[Account]:
        return [each for each in self.accounts.values() if each.has("admin")]

    def is_locked_out(self, established: Established, stored: Collection[str]) -> bool:
        """Whether the policy shuts out a bare name while no admin has a credential among those `stored`."""
        held = (each for admin in self.admins() for each in admin.credentials)
        return self.four_eyes and established == "asserted" and not any(each in stored for each in held)

    def add(self, name: str, role: str) -> AccountAdded:
        if not normal_name(name):
            raise BadInput("an account needs a name that can be seen")
        if taken := self.find(name):
            raise RuleBroken(f"there is already an account {taken.name}")
        return AccountAdded(name, role_of(role))

    def change(self, name: str, role: str | None, disabled: bool | None) -> AccountChanged:
        before = self.account(name)
        new_role = before.role if role is None else role_of(role)
        event = AccountChanged(before.name, new_role, before.disabled if disabled is None else disabled)
        if (event.role, event.disabled) == (before.role, before.disabled):
            raise RuleBroken(f"{before.name} is already {'disabled' if disabled else f'an active {before.role}'}")
        if self.admins() and not self.evolve(event).admins():
            raise RuleBroken(f"{before.name} is the last admin: add another first")
        return event

    def set_policy(self, four_eyes: bool) -> PolicyChanged:
        if four_eyes == self.four_eyes:
            raise RuleBroken(f"the four-eyes policy is already {'on' if four_eyes else 'off'}")
        if not self.admins():
            raise RuleBroken("the four-eyes policy needs an admin: first `user add NAME --role admin`")
        return PolicyChanged(four_eyes)

    def evolve(self, body: Body) -> "People":
        match body:
            case PolicyChanged():
                return replace(self, four_eyes=body.four_eyes)
            case AccountAdded():
                account = Account(body.name, body.role)
            case AccountChanged(disabled=True):
                # Whoever held its password or a token does not come back with the account.
                account = Account(body.name, body.role, disabled=True)
            case AccountChanged():
                account = replace(self.account(body.name), role=body.role, disabled=False)
            case CredentialIssued(kind="password"):
                account = replace(self.account(body.name), password=body.credential)
            case CredentialIssued():
                account = self.account(body.name)
                account = replace(account, tokens=(*account.tokens, body.credential))
            case TokensRevoked():
                account = replace(self.account(body.name), tokens=())
            case _:
                return self
        return replace(self, accounts=self.accounts | {normal_name(account.name): account})

    def replay(self, bodies: Iterable[Body]) -> "People":
        return reduce(People.evolve, bodies, self)


def role_of(text: str) -> Role:
    for role in ROLES:
        if text.strip().lower() == role:
            return role
    raise BadInput(f"{text[:40]!r} is not a role; the roles are {', '.join(ROLES)}")


def normal_password(password: str) -> str:
    """Keyboards differ in how they send an accent."""
    return unicodedata.normalize("NFKC", password)


def require_usable_password(password: str) -> None:
    if not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD or not password.isprintable():
        raise BadInput(f"a password is one line of {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD:,} characters")

"""The accounts, the proposals, and who a password or a token belongs to."""

from collections.abc import Collection

from msgspec import Struct

from occledger.domain.acts.people import Account, Identified
from occledger.domain.errors import NotIdentified
from occledger.domain.events import Role
from occledger.infra.store.events import credentials, people
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.projections.audit.proposals import Proposal, proposal_of


class User(Struct, frozen=True):
    """`tokens` counts those that work. After a restore there are none, and no password."""

    name: str
    role: Role
    disabled: bool
    has_password: bool
    tokens: int


class Policy(Struct, frozen=True):
    """`proposal` is the id of the proposal to turn it off, where the command made one."""

    four_eyes: bool
    proposal: int | None = None


def user_of(account: Account, stored: Collection[str]) -> User:
    tokens = sum(each in stored for each in account.tokens)
    return User(account.name, account.role, account.disabled, account.password in stored, tokens)


def users(snapshot: Snapshot) -> list[User]:
    accounts = people.people_in(snapshot.connection).accounts
    stored = credentials.stored(snapshot.connection) if accounts else {}
    return [user_of(account, stored) for _, account in sorted(accounts.items())]


def proposals(snapshot: Snapshot, include_closed: bool) -> list[Proposal]:
    if not include_closed and not snapshot.is_bounded:
        return [proposal_of(each) for each in people.waiting(snapshot.connection)]
    every = people.every_proposal(snapshot.connection, snapshot.counts)
    return [proposal_of(each) for each in every if include_closed or not each.closed]


def by_token(store: Store, token: str) -> Identified:
    hashed = credentials.hash_token(token.strip())
    with store.snapshot() as snapshot:
        accounts = people.people_in(snapshot.connection).accounts
        stored = credentials.stored(snapshot.connection) if accounts else {}
    for account in accounts.values():
        for each in account.tokens:
            if stored.get(each) == hashed:
                return Identified(account.name, "token", each)
    raise NotIdentified("the token is wrong, was revoked, or is that of a disabled account")


def by_password(store: Store, name: str, password: str) -> Identified:
    with store.snapshot() as snapshot:
        account = people.people_in(snapshot.connection).find(name)
        stored = credentials.stored(snapshot.connection).get(account.password) if account and account.password else None
    if not credentials.is_password(password, stored) or account is None:
        raise NotIdentified("the name or the password is wrong")
    return Identified(account.name, "password", account.password)

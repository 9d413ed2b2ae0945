"""Looks for what was written past the accounts and the policy, by someone with direct access to the database."""

from collections.abc import Iterator

from sqlalchemy import Connection, text

from occledger.domain.acts.people import Identified, People, same_person
from occledger.domain.acts.permissions import require_allowed
from occledger.domain.errors import LedgerError
from occledger.domain.events import PEOPLE_STREAM, ProposalClosed, ProposalMade, Stamp
from occledger.infra.store.events import credentials, log
from occledger.infra.store.events.people import people_in
from occledger.infra.store.proof.chain import Flaw

_MAY_READ = text("SELECT has_table_privilege('ledger_credentials', 'SELECT')")


def events_not_allowed(connection: Connection) -> Iterator[Flaw]:
    """Holds each event since the first account to the rules of its moment."""
    first = log.in_streams(connection, [PEOPLE_STREAM])[PEOPLE_STREAM][:1]
    people, authors = People(), dict[int, str]()
    approval: Stamp | None = None
    for record in log.scan(connection, first[0].position - 1) if first else ():
        event = record.event()
        stamp, body = event.stamp, event.body
        actor = Identified(stamp.actor, stamp.established)
        if isinstance(body, ProposalMade):
            authors[body.proposal] = stamp.actor
        elif isinstance(body, ProposalClosed) and body.outcome == "approved":
            approval = None if same_person(authors.pop(body.proposal, actor), actor) else stamp
        try:
            require_allowed(people, actor, body, approved=stamp == approval)
            people = people.evolve(body)
        except LedgerError as error:
            said = f"event {record.position} ({record.topic}, by {stamp.actor}) should have been refused: {error}"
            yield Flaw("event_not_allowed", said, record.position)


def credentials_not_issued(connection: Connection) -> Iterator[Flaw]:
    """A missing one is no flaw, for a restore brings none. A role that may not read them cannot check them."""
    accounts = people_in(connection).accounts.values()
    if not accounts or (connection.dialect.name == "postgresql" and not connection.execute(_MAY_READ).scalar()):
        return
    issued = {each: account.name for account in accounts for each in account.credentials}
    for name, _, is_sound in credentials.rows(connection):
        if name not in issued:
            yield Flaw("credential_extra", f"no event issued the credential {name!s:.32}; it lets nobody in")
        elif not is_sound:
            yield Flaw("credential_changed", f"a password or token of {issued[name]} was changed; it lets nobody in")

"""Accounts, the policy and proposals, as the log gives them."""

from collections.abc import Callable, Iterable, Iterator

from sqlalchemy import Connection, func, select

from occledger.domain.acts.people import People
from occledger.domain.acts.proposals import Proposed
from occledger.domain.errors import UnknownProposal
from occledger.domain.events import PEOPLE_STREAM, PROPOSAL_STREAM, ProposalMade
from occledger.infra.store.database.schema import events
from occledger.infra.store.events import log

# "0" follows "/".
_PROPOSALS = (
    select(events.c.stream)
    .where(events.c.stream > PROPOSAL_STREAM, events.c.stream < PROPOSAL_STREAM.replace("/", "0"))
    .group_by(events.c.stream)
)


def people_in(connection: Connection) -> People:
    return People().replay(each.event().body for each in log.in_streams(connection, [PEOPLE_STREAM])[PEOPLE_STREAM])


def count_proposals(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(_PROPOSALS.subquery())).scalar_one()


def proposal(connection: Connection, number: int) -> Proposed:
    for found in _proposals(log.in_streams(connection, [f"{PROPOSAL_STREAM}{number}"]).values()):
        return found
    raise UnknownProposal(f"there is no proposal {number}; `proposals` lists them")


def waiting(connection: Connection) -> list[Proposed]:
    names = connection.execute(_PROPOSALS.having(func.count() == 1)).scalars().all()
    return sorted(_proposals(log.in_streams(connection, names).values()), key=lambda each: each.id)


def every_proposal(connection: Connection, counts: Callable[[log.Record], bool]) -> list[Proposed]:
    streams = ([*filter(counts, records)] for _, records in log.streams_under(connection, PROPOSAL_STREAM))
    return sorted(_proposals(streams), key=lambda each: each.id)


def _proposals(streams: Iterable[list[log.Record]]) -> Iterator[Proposed]:
    for records in filter(None, streams):
        first, *later = (each.event() for each in records)
        if isinstance(first.body, ProposalMade):
            yield Proposed(first.body.proposal, first.body, first.stamp, later[0] if later else None)

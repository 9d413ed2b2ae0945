"""Events as they are stored: a topic from a closed table, and JSON."""

import datetime as dt
from functools import cache
from typing import Generic, TypeVar

import msgspec
from msgspec import Struct

from occledger.domain import events
from occledger.domain.errors import DatabaseError
from occledger.domain.events import Body, Event, Stamp

# A topic keeps its name and meaning for ever. A body that must change gets a new topic, and the old one an upcaster.
TOPICS: dict[str, type[Body]] = {
    "memo_received.v1": events.MemoReceived,
    "memo_received.v2": events.MemoReceived,
    "memo_reread.v1": events.MemoReread,
    "memo_reread.v2": events.MemoReread,
    "memo_corrected.v1": events.MemoCorrected,
    "memo_voided.v1": events.MemoVoided,
    "memo_signed_off.v1": events.MemoSignedOff,
    "memo_merged.v1": events.MemoMerged,
    "announced.v1": events.TermsAnnounced,
    "anticipated.v1": events.TermsAnticipated,
    "effective.v1": events.TermsBecameEffective,
    "recited.v1": events.AdjustmentRecited,
    "determined.v1": events.TermsDetermined,
    "cash_in_lieu_determined.v1": events.CashInLieuDetermined,
    "settled.v1": events.DeliverySettled,
    "accelerated.v1": events.ExpirationAccelerated,
    "amended.v1": events.TermsAmended,
    "called_off.v1": events.ActionCalledOff,
    "update_noted.v1": events.UpdateNoted,
    "memo_held.v1": events.MemoHeld,
    "withdrawn.v1": events.FactsWithdrawn,
    "cancelled.v1": events.ActionCancelled,
    "finding_acknowledged.v1": events.FindingAcknowledged,
    "watch_added.v1": events.WatchAdded,
    "watch_removed.v1": events.WatchRemoved,
    "statement_recorded.v1": events.StatementRecorded,
    "undone.v1": events.ActUndone,
    "account_added.v1": events.AccountAdded,
    "account_changed.v1": events.AccountChanged,
    "credential_issued.v1": events.CredentialIssued,
    "tokens_revoked.v1": events.TokensRevoked,
    "policy_changed.v1": events.PolicyChanged,
    "proposal_made.v1": events.ProposalMade,
    "proposal_closed.v1": events.ProposalClosed,
    "proposal_noted.v1": events.ProposalNoted,
    "proposal_cleared.v1": events.ProposalCleared,
}
_TOPIC_OF = {body: topic for topic, body in reversed(TOPICS.items())}

_B = TypeVar("_B")


class _State(Struct, Generic[_B]):
    stamp: Stamp
    body: _B


class _Stamped(Struct):
    stamp: Stamp


_encode = msgspec.json.Encoder().encode
_stamped = msgspec.json.Decoder(_Stamped)


def encode(event: Event) -> tuple[str, bytes]:
    body, topic = event.body, _TOPIC_OF[type(event.body)]
    # A release that ignored these fields would quote the wrong words, so it must refuse the event.
    if isinstance(body, events.MemoReceived | events.MemoReread) and (body.extracted, body.part) != (None, None):
        topic = topic.replace(".v1", ".v2")
    return topic, _encode(_State(event.stamp, body))


def decode(stream: str, version: int, topic: str, state: bytes | str) -> Event:
    if topic not in TOPICS:
        raise DatabaseError(f"event {version} of {stream} is of a kind, {topic!r}, that this release does not know")
    try:
        decoded = _decoder(topic).decode(state)
    except msgspec.DecodeError as error:
        raise DatabaseError(f"event {version} of {stream} is damaged ({error}); run `occledger verify`") from None
    return Event(stream, version, decoded.stamp, decoded.body)


def recorded_at(state: bytes | str) -> dt.datetime:
    try:
        return _stamped.decode(state).stamp.at
    except msgspec.DecodeError as error:
        raise DatabaseError(f"an event's stamp is damaged ({error}); run `occledger verify`") from None


@cache
def _decoder(topic: str) -> "msgspec.json.Decoder[_State[Body]]":
    return msgspec.json.Decoder(_State[TOPICS[topic]])  # type: ignore[index, name-defined, valid-type, misc, unused-ignore]

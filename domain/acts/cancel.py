"""Only an anticipated action may be called off, and not before it was anticipated."""

import datetime as dt
from collections.abc import Sequence
from typing import Protocol

from occledger.domain.errors import BadInput, RuleBroken
from occledger.domain.events import ActionCancelled, TermsStated
from occledger.domain.memos.memo import Memo
from occledger.domain.timeline import facts_of


class CitedMemo(Protocol):
    @property
    def id(self) -> str: ...

    @property
    def date(self) -> dt.date | None: ...


def memo_to_cancel(root: str, anticipating: Sequence[CitedMemo], memo_id: str | None, known_on: dt.date) -> str:
    """Picks one of the memos that anticipate an action on the root."""
    sources = list(dict.fromkeys(each for each in anticipating if memo_id in (None, each.id)))
    if not sources:
        who = f"memo {memo_id} anticipates no action" if memo_id else "no action is anticipated"
        raise RuleBroken(f"{who} on {root}; firm terms are withdrawn with `void`")
    if len(sources) > 1:
        raise RuleBroken(f"{' and '.join(map(str, sources))} each anticipate an action on {root}: name the memo")
    source = sources[0]
    if source.date and known_on < source.date:
        raise BadInput(f"known-on: {known_on} is before {source} anticipated the action, on {source.date}")
    return source.id


def cancellations(memo: Memo, known_on: dt.date, reason: str) -> dict[str, ActionCancelled]:
    """An action is called off as a whole, so there is an event for each root that the memo would adjust."""
    facts = sorted(facts_of(memo).items())
    return {
        root: ActionCancelled(x.memo, known_on, reason)
        for root, said in facts
        for x in said
        if isinstance(x, TermsStated)
    }

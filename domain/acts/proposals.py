"""A change that waits for a second person: who may decide on it, and when it lapses."""

from collections.abc import Collection

from msgspec import Struct

from occledger.domain.acts.corrections import basis_of
from occledger.domain.acts.people import People, same_person
from occledger.domain.errors import NotAllowed, RuleBroken
from occledger.domain.events import Event, ProposalClosed, ProposalMade, ProposalOutcome, Stamp
from occledger.domain.memos.copies import Memos
from occledger.domain.memos.memo import Memo


class Proposed(Struct, frozen=True):
    """A proposal's stream has its making and, at most, its closing."""

    id: int
    made: ProposalMade
    stamp: Stamp
    closing: Event | None = None

    @property
    def author(self) -> str:
        return self.stamp.actor

    @property
    def closed(self) -> ProposalClosed | None:
        return self.closing.body if self.closing and isinstance(self.closing.body, ProposalClosed) else None

    def close(self, outcome: ProposalOutcome, actor: str, reason: str | None) -> ProposalClosed:
        if self.closing and (closed := self.closed):
            how = "has lapsed" if closed.outcome == "lapsed" else f"was {closed.outcome} by {self.closing.stamp.actor}"
            raise RuleBroken(f"proposal {self.id} {how}" + (f": {closed.reason}" if closed.reason else ""))
        is_own = same_person(actor, self.author)
        if outcome in ("approved", "rejected") and is_own:
            raise RuleBroken(f"{actor} made proposal {self.id}, so someone else must decide on it; or `withdraw` it")
        if outcome == "withdrawn" and not is_own:
            raise NotAllowed(f"only {self.author} can withdraw proposal {self.id}; a checker can `reject` it")
        return ProposalClosed(self.id, outcome, self.author, self.made.memo, reason)

    def why_lapsed(self, people: People, memos: Memos, changed: Collection[str]) -> str | None:
        """`changed` holds the ids of the memos that have new events."""
        account = people.find(self.author)
        if account is None or not account.has("admin" if self.made.kind == "policy" else "maker"):
            return f"{self.author} may no longer propose it"
        if self.made.kind == "policy" and not people.four_eyes:
            return "the policy is already off"
        for memo_id, state in self.made.based_on.items():
            if memo_id in changed and state != state_of(memos.memo(memo_id)):
                return f"memo {memo_id} has changed since it was proposed"
        return None


def state_of(memo: Memo) -> str:
    """What the proposer had before them. A further copy that says the same leaves it as it is."""
    return basis_of(memo) if memo.copies else ""

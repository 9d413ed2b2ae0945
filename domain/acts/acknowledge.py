"""Who may take a finding off the review list."""

from occledger.domain.errors import RuleBroken
from occledger.domain.memos.memo import Memo


def require_may_acknowledge(
    actor: str, finding_id: str, code: str, memo: Memo | None, earlier: tuple[str, str] | None
) -> None:
    """`earlier` is the actor and the reason, if the finding is already acknowledged."""
    if earlier:
        raise RuleBroken(f"{earlier[0]} has already acknowledged finding {finding_id}: {earlier[1]}")
    # Taking a correction off the list needs the second person that approving it does.
    if code == "correction_unsigned" and memo and memo.is_author(actor):
        raise RuleBroken(f"{actor} wrote this correction, so someone else must approve or acknowledge it")

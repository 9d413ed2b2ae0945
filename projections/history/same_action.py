"""Signs that two memos speak of one corporate action. An update seldom cites its original."""

from msgspec.structs import replace

from occledger.domain.events import MemoRef
from occledger.domain.memos.identity import effect
from occledger.domain.reading import Kind
from occledger.projections.history.actions import Action

_MERGER_OR_LIQUIDATION = "merger or liquidation"
_RENAMING = "symbol change"
_CATEGORIES = {
    Kind.DISTRIBUTION: "distribution",
    Kind.RIGHTS: "distribution",
    Kind.SPLIT: "split",
    Kind.STOCK_DIVIDEND: "split",
    Kind.REVERSE_SPLIT: "reverse split",
    Kind.CASH_DIVIDEND: "cash dividend",
    Kind.MERGER: _MERGER_OR_LIQUIDATION,
    Kind.CASH_MERGER: _MERGER_OR_LIQUIDATION,
    Kind.ELECTION: _MERGER_OR_LIQUIDATION,
    Kind.LIQUIDATION: _MERGER_OR_LIQUIDATION,
    Kind.RIGHTS_EXPIRATION: "rights expiration",
    Kind.SYMBOL_CHANGE: _RENAMING,
    Kind.CONSOLIDATION: "consolidation",
}


def only_renames(memo: MemoRef) -> bool:
    return _categories(memo) == {_RENAMING}


def kinds_agree(one: MemoRef, other: MemoRef) -> bool:
    """A title that names no kind agrees with any."""
    ours, theirs = _categories(one), _categories(other)
    return not ours or not theirs or bool(ours & theirs)


def may_be_alike(one: Action, other: Action) -> bool:
    return kinds_agree(one.memo, other.memo) or same_new_root(one, other)


def same_new_root(one: Action, other: Action) -> bool:
    return one.new_root == other.new_root and one.renames and other.renames


def same_effects(one: Action, other: Action) -> bool:
    """Whether two actions change the terms in the same way, whatever their days."""
    ours, theirs = ([effect(replace(terms, effective=None)) for terms in each.terms] for each in (one, other))
    return ours == theirs


def fulfils(new: Action, anticipated: Action) -> bool:
    """Whether `new` is the anticipated action, now made firm or anticipated again."""
    if same_new_root(new, anticipated):
        return True
    if anticipated.memo.number in new.memo.cites:
        return may_be_alike(new, anticipated)
    same_securities = new.securities == anticipated.securities
    ours, theirs = _categories(new.memo), _categories(anticipated.memo)
    if not ours or not theirs:
        return same_securities
    if _MERGER_OR_LIQUIDATION in ours & theirs:
        # Two bids for one company are both anticipated until one of them closes.
        return same_securities or not new.anticipated
    # The ticker of what is distributed may not have been known yet.
    return bool(ours & theirs) and anticipated.securities <= new.securities


def _categories(memo: MemoRef) -> set[str]:
    return {_CATEGORIES[kind] for kind in memo.kinds if kind in _CATEGORIES}

"""Whose work a corrected reading still holds. In doubt, a person counts as an author."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import msgspec
from msgspec import Struct

from occledger.domain.acts.people import normal_name
from occledger.domain.reading import Reading

_Value = tuple[tuple[str | int, ...], object]


class Edit(Struct, frozen=True):
    author: str
    before: Reading
    after: Reading


def authors_of(edits: Sequence[Edit]) -> tuple[str, ...]:
    """The last editor, and each earlier one whose edit has not been wholly written over."""
    remaining = [*(each for each in edits[:-1] if _remains(each, edits[-1].after)), *edits[-1:]]
    return tuple({normal_name(each.author): each.author for each in remaining}.values())


def _remains(edit: Edit, reading: Reading) -> bool:
    before, after, now = (_values(each) for each in (edit.before, edit.after, reading))
    added = after - before
    places = {place for place, _ in added}
    # A component that is typed anew often leaves out the security's name, which is no term.
    deleted = {each for each in before - after if each[0] not in places and each[0][-1] != "name"}
    # One who changed no value still vouched for them all, as in releasing a held memo.
    return before == after or bool(added & now or deleted - now)


def _values(reading: Reading) -> set[_Value]:
    """Each value twice: at its place, and without its place in any list, so that reordering hides nothing."""
    placed = {*_leaves((), msgspec.to_builtins(reading, builtin_types=(Decimal,)))}
    return placed | {(tuple(step for step in place if isinstance(step, str)), value) for place, value in placed}


def _leaves(place: tuple[str | int, ...], value: object) -> Iterator[_Value]:
    if isinstance(value, dict | list | tuple):
        for step, each in value.items() if isinstance(value, dict) else enumerate(value):
            if step not in ("span", "spans"):
                yield from _leaves((*place, step), each)
    elif value is not None:
        yield place, value

"""Cuts a stream of files into lots that fit in memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

_T = TypeVar("_T")


def in_batches(
    items: Iterable[_T], size_of: Callable[[_T], int], most_items: int, most_size: int
) -> Iterator[list[_T]]:
    lot: list[_T] = []
    size = 0
    for item in items:
        lot.append(item)
        size += size_of(item)
        if len(lot) >= most_items or size >= most_size:
            yield lot
            lot, size = [], 0
    if lot:
        yield lot

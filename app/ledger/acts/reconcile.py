"""Records outside statements, and compares them with the ledger."""

import datetime as dt
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cache, partial
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

from occledger.domain.errors import BadInput, FileRefused
from occledger.domain.events import STATEMENT_STREAM, StatementRecorded, not_undone
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.files.user_files import open_input
from occledger.infra.store.events import log, originals
from occledger.infra.store.events.originals import Original
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.ledger.arguments import today
from occledger.projections.answers.deliverables import problems_of
from occledger.projections.answers.reconciliation import Comparison, verdict_on
from occledger.projections.history.records import Terms

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal

# A path, or a name with its bytes.
StatementFile = str | os.PathLike[str] | tuple[str, bytes]
OnRefusal = Callable[[BadInput], None]

_MOST_BYTES = 100 << 20
_ONE_PAGE = "; the file is one page of a longer response"


class _File(NamedTuple):
    name: str
    content: bytes
    statements: list[Statement]


def reconcile(
    store: Store,
    files: Iterable[StatementFile],
    on: dt.date | None,
    on_refusal: OnRefusal | None,
    journal: Callable[[], AbstractContextManager["Journal"]] | None,
) -> list[Comparison]:
    """Without a journal, it records and creates nothing."""
    read, refusals = [], []
    for file in files:
        try:
            read.append(_read(file, on))
        except BadInput as refusal:
            refusals.append(refusal)
    if not read or (refusals and not on_refusal):
        raise FileRefused("; ".join(map(str, refusals)) or "no file was given")
    if on_refusal:
        for each in refusals:
            on_refusal(each)
    if journal:
        store.ready(create=True)
        with journal() as opened:
            _record(opened, read)
    elif not store.exists():
        return list(_compared(None, read))
    with store.snapshot() as snapshot:
        return list(_compared(snapshot, read))


def _read(file: StatementFile, on: dt.date | None) -> _File:
    from occledger.infra.statements.sources import read_statements

    given = file[0] if isinstance(file, tuple) else os.fspath(file)
    name = PurePath(given).name.encode(errors="replace").decode()
    try:
        if isinstance(file, tuple):
            content = file[1]
        else:
            with open_input(file) as opened:
                content = opened.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileRefused(f"{given} cannot be read: {getattr(error, 'strerror', None) or error}") from None
    try:
        if len(content) > _MOST_BYTES:
            raise BadInput(f"it is larger than {_MOST_BYTES >> 20} MB")
        statements = read_statements(content, on)
        # East of New York, a file can be a day ahead.
        if (last := max(each.on for each in statements)) > today() + dt.timedelta(days=1):
            raise BadInput(f"its day, {last}, has not come yet")
    except BadInput as cause:
        raise FileRefused(f"{name}: {cause}") from None
    return _File(name, content, statements)


def _record(journal: "Journal", files: list[_File]) -> None:
    seen = set()
    for name, content, statements in files:
        # No span points into a statement, so no text is kept beside its bytes.
        original = Original.of(content, "")._replace(extracted=None)
        if originals.present(journal.connection, [original.sha256]):
            original = originals.fetch(journal.connection, original.sha256)
        else:
            originals.keep(journal.connection, [original])
        for statement in statements:
            stream = f"{STATEMENT_STREAM}{statement.on}/{original.sha256}"
            records = log.in_streams(journal.connection, [stream])[stream]
            if stream not in seen and not not_undone((each.version, each.event().body) for each in records):
                journal.record(stream, StatementRecorded(original.sha256, original.text_sha256, name, statement))
            seen.add(stream)


def _compared(snapshot: Snapshot | None, files: list[_File]) -> Iterator[Comparison]:
    as_known_on = cache(snapshot.as_known_on) if snapshot else None
    as_basket = cache(StatedBasket.as_basket)

    def known_on(root: str, day: dt.date) -> Terms | None:
        return as_known_on(day).terms(root) if as_known_on else None

    for name, _, statements in files:
        for statement in statements:
            for root, theirs in sorted(statement.baskets.items()):
                terms = snapshot.terms(root) if snapshot else None
                period = terms.period_on(statement.on) if terms else None
                verdict = verdict_on(terms, statement.on, theirs, partial(known_on, root))
                warnings = terms.warnings + period.warnings + terms.dated_on(statement.on) if terms and period else ()
                yield Comparison(
                    root=root,
                    on=statement.on,
                    source=statement.source,
                    result=verdict.result,
                    ours=period.deliverable if period else None,
                    theirs=as_basket(theirs),
                    message=verdict.message + _ONE_PAGE * statement.one_page,
                    memos=period.sources if period else (),
                    file=name,
                    one_page=statement.one_page,
                    warnings=problems_of(each for each in warnings if each.code != "source_disagrees"),
                )

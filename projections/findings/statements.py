"""Where an outside source disagrees with the ledger, or lists roots that it lacks."""

import datetime as dt
from collections.abc import Collection, Iterator

from occledger.projections.findings.finding import Finding, finding, identifiers_in
from occledger.projections.history.records import Terms

_NAMED = 10


def disagreements(terms: Terms) -> Iterator[Finding]:
    for each in terms.dated_warnings:
        if (warning := each.warning).code == "source_disagrees":
            source = warning.message.partition(" of ")[0]
            key = (terms.root, source, *identifiers_in(warning.message))
            yield finding(warning.code, key, warning.message, warning.source, [terms.root])


def not_in_ledger(on: dt.date, missing: Collection[str], listed: int) -> Iterator[Finding]:
    """One finding, however many roots: a new ledger lacks hundreds."""
    if roots := sorted(missing):
        named = ", ".join(roots[:_NAMED]) + (f" and {len(roots) - _NAMED} more" if len(roots) > _NAMED else "")
        said = f"no memo here gives terms for {len(roots)} of the {listed} roots in OCC's report of {on}: {named}"
        yield finding("roots_not_in_ledger", tuple(roots), said, None)

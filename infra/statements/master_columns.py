"""What the columns of a security master are called."""

import re
from typing import NamedTuple

_SECURITY = "(?:deliverable|component|underlying|security|stock|deliver)"
_NAMES = {
    "root": "(?:(?:option|opt|occ|osi|adjusted)?(?:root|class)(?:symbol)?|optionsymbol|osisymbol|occsymbol)",
    "symbol": f"{_SECURITY}*(?:symbol|ticker|sym)|underlying|component|security|stock|asset",
    "quantity": f"{_SECURITY}?(?:quantity|qty|units|shares|sharequantity|numberofshares)(?:percontract|delivered)?",
    "amount": f"{_SECURITY}?amount(?:percontract)?",
    "cash": f"{_SECURITY}?(?:total|fixed)?(?:cash(?:inlieu)?|cil)"
    "(?:amount|amt|component|deliverable)?(?:percontract|usd)?",
    "type": f"(?:{_SECURITY}|asset)?(?:type|kind)",
    "currency": "(?:cash)?(?:currency|ccy)",
    "words": "deliverables?(?:description|text|percontract)?|basket|delivers",
    "components": "components",
    "multiplier": "(?:contract|premium|strike)?(?:multiplier|mult)",
    "on": "asof(?:date)?|(?:business|report|statement|snapshot)?date|day|on",
    "from": "validfrom|effective(?:date|from)?|startdate",
    "to": "validto|enddate",
    "delayed": "delayed(?:settlement)?",
    "approximate": "approximate|estimated?",
    # These name or place a row, and cannot change a basket.
    "label": f"(?:{_SECURITY}|issuer|company)?(?:name|description|cusip|isin|sedol|figi|id)|exchange|instrument|basis"
    "|expiration(?:date)?|expiry|inferred|memos?(?:number)?|warnings|confirmedby|place|row|line|seq(?:uence)?"
    "|(?:settlement)?allocation(?:pct|percent|percentage)?|(?:last)?(?:updated|modified)(?:at|by|on)?",
}
_BASKET = {"quantity", "amount", "cash", "words", "components"}
_PATTERNS = {role: re.compile(names) for role, names in _NAMES.items()}


class Column(NamedTuple):
    """`role` is None where the title is not understood. `group` ties "Symbol 2" to "Shares 2"."""

    title: str
    role: str | None
    group: str


def columns_of(header: list[str]) -> list[Column] | None:
    """None unless the row is the header of a master."""
    columns = [_column(title) for title in header]
    roles = [each.role for each in columns]
    if "root" not in roles and ("words" in roles or roles.count("symbol") > 1):
        # Without a column of roots, "Symbol" is the option's own.
        columns = [x._replace(role="root") if x.title.strip().lower() == "symbol" else x for x in columns]
    return columns if any(x.role == "root" for x in columns) and {*roles} & _BASKET else None


def _column(title: str) -> Column:
    letters, digits = re.sub("[^a-z]", "", title.lower()), re.sub("[^0-9]", "", title)
    role = next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(letters)), None)
    # "Cash per 100" and "Cash %" are not what "Cash" is.
    if len(digits) > 1 or ("%" in title and role != "label"):
        role = None
    return Column(title, role, digits.replace("1", ""))

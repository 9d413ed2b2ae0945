"""Interactive Brokers' activity statement. Each row starts with its section, whose name may be translated."""

import re
from collections.abc import Iterator

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.columns import key
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows, last_day
from occledger.infra.sheets.reading import Row

_OSI = re.compile(r"[A-Z0-9]{1,6} *[0-9]{6}[CP][0-9]{8}")
_ACCOUNT = re.compile(r"(D?[UFI][0-9*]{4,})(?: [^,]*)?")
_SYMBOL = ("symbol", "symbole", "símbolo", "simbolo", "代码", "代碼")
# How the months start in the languages of western Europe.
_MONTHS = {
    **{"Jan": "jan|ene|gen", "Feb": "f[eé][bv]", "Mar": "m[aä]r|maa", "Apr": "a[pbv]r", "May": "ma[iy]|mag|mei"},
    **{"Jun": "jun|juin|giu", "Jul": "jul|juil|lug", "Aug": "aug|ago|aoû", "Sep": "se[pt]", "Oct": "o[cktu]t"},
    **{"Nov": "nov", "Dec": "d[eéi][cz]"},
}
_NUMERALS = (*"一二三四五六七八九十", "十一", "十二")


class ActivityStatement(Layout):
    name = "IBKR activity statement"
    columns = {"unread": "open code", "cost": "kostenbasis", "kind": "vermögenswertkategorie"}
    names_accounts = has_sections = True

    def identify(self, source: Source) -> bool:
        return [cells[1:2] for cells in source.top[:2]] == [["Header"], ["Data"]]

    def date(self, source: Source) -> str | None:
        # The first section also says when the file was made, which may be much later.
        first = (cells for cells in source.top if cells[0] == source.top[0][0] and len(cells) > 3)
        periods = (", ".join(cells[3:]) for cells in first if cells[2] != "WhenGenerated")
        ends = (_in_english(text.rpartition(" - ")[2]) for text in periods if ":" not in text)
        return next(filter(None, map(last_day, ends)), None)

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        sections, symbols = _survey(source)
        place = 0
        for line, cells in filled_rows(source):
            section, kind, *rest = *cells, ""
            if section not in sections:
                if kind == "Data":
                    passed["other rows"] += 1
                    if len(cells) == 4 and (account := _ACCOUNT.fullmatch(cells[3])):
                        yield line, Account([account[1]])
            elif kind == "Header":
                place = next((at for at, cell in enumerate(rest) if key(cell) in _SYMBOL), 0)
                yield line, ["OSI"] * bool(symbols) + rest[:-1]
            elif kind == "Data":
                # Two classes of one stock may be described alike. Their symbols together are then refused.
                paired = " or ".join(symbols.get(rest[place].strip(), ())) if place < len(rest) else ""
                yield line, [paired] * bool(symbols) + rest[:-1]
            else:
                passed["totals"] += 1


def _in_english(day: str) -> str:
    # "二月 15, 2021", "2月 15, 2021", "2021年2月15日"
    day = re.sub(r"([0-9]{4})年 ?([0-9]+)月 ?([0-9]+)日", r"\1-\2-\3", day)
    for number, (month, numeral) in reversed(list(enumerate(zip(_MONTHS, _NUMERALS, strict=True), 1))):
        day = re.sub(f"(?:{numeral}|{number})月", month, day)
    for month, names in _MONTHS.items():
        day = re.sub(rf"\b(?:{names})\w*", month, day, flags=re.I)
    return day


def _survey(source: Source) -> tuple[set[str], dict[str, dict[str, None]]]:
    """The sections of positions, and the OSI symbols that the list of instruments pairs with each description."""
    sections, symbols = {"Open Positions"}, dict[str, dict[str, None]]()
    for _, cells in filled_rows(source):
        if cells[1:3] in (["Data", "Summary"], ["Data", "Lot"]):
            sections.add(cells[0])
        elif cells[1:2] == ["Data"] and (osi := next(filter(_OSI.fullmatch, cells[2:6]), None)):
            for cell in cells[2:6]:
                if cell != osi and looks_like_option(cell):
                    symbols.setdefault(cell.strip(), {})[osi] = None
    return sections, symbols

"""OFX and QFX, as SGML or XML. A position names its security by an id, and a list at the end describes each."""

import re
from collections.abc import Iterator
from html import unescape

from occledger.domain.errors import FileRefused
from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.layout import Layout, PassedOver, Source
from occledger.infra.sheets.reading import Row

_MOST_CHARACTERS = 100_000_000
_TAG = re.compile(r"<(/?)([A-Za-z0-9.]{1,40})>(?:<!\[CDATA\[([^<]*?)\]\]>|([^<]*))")
# "CP_061821C400", "JAGX1 JAN22 2.5C"
_ROOT = re.compile(r"(?!CALL|PUT)[A-Z]{1,5}[0-9]?(?=[ _].*[0-9]|$)")
_KINDS = {"POSOPT": "Option", "POSSTOCK": "Stock", "POSMF": "Fund", "POSDEBT": "Bond", "POSOTHER": "Other"}
_SECURITIES = ("OPTINFO", "STOCKINFO", "MFINFO", "DEBTINFO", "OTHERINFO")
_HEADER = "Account,Report Date,Type,Symbol,Underlying,Description,Right,Strike,Expiration,Contract Size,Side,Quantity"

_Record = dict[str, str]


class Ofx(Layout):
    name = "OFX"

    def identify(self, source: Source) -> bool:
        return "OFXHEADER" in source.markup or "<OFX>" in source.markup

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        positions, securities = _records(source, passed)
        yield 1, _HEADER.split(",")
        for line, held in positions:
            security = securities.get(held.get("UNIQUEID", ""), {})
            of = security.get
            underlying = securities.get(of("second UNIQUEID", ""), {}).get("TICKER", "")
            kind = "Option" if "OPTTYPE" in security else _KINDS[held["tag"]]
            ticker = of("TICKER") or held.get("UNIQUEID", "")
            if kind == "Option" and not looks_like_option(ticker):
                ticker = _root(ticker, underlying)
            names = ticker, underlying, of("SECNAME", "")
            terms = of("OPTTYPE", ""), of("STRIKEPRICE", ""), of("DTEXPIRE", "")[:8], of("SHPERCTRCT", "")
            where = held.get("ACCTID", ""), held.get("DTASOF", "")[:8]
            yield line, [*where, kind, *names, *terms, held.get("POSTYPE", ""), held.get("UNITS", "")]


def _root(ticker: str, underlying: str) -> str:
    """A ticker is free in form. Its start is the root, unless the underlying says otherwise."""
    found = _ROOT.match(ticker)
    return found[0] if found and underlying in ("", found[0].rstrip("0123456789")) else underlying or ticker


def _records(source: Source, passed: PassedOver) -> tuple[list[tuple[int, _Record]], dict[str, _Record]]:
    """Only tags and their text are read, so no declaration or entity in the file has any effect."""
    blocks, size = [], 0
    for block in source.sheet.text():
        blocks.append(block)
        if (size := size + len(block)) > _MOST_CHARACTERS:
            raise FileRefused(f"{source.name} is over {_MOST_CHARACTERS // 10**6} MB, the limit for OFX")
    text = "".join(blocks)
    if "</OFX>" not in text:
        raise FileRefused(f"{source.name} is cut short: it has no </OFX>")
    if "<INVPOSLIST" not in text:
        what = "is a list of trades, with" if "<INVTRANLIST>" in text else "has"
        raise FileRefused(f"{source.name} {what} no list of positions")
    positions: list[tuple[int, _Record]] = []
    securities: list[_Record] = []
    statement: _Record = {}
    record, line, counted = None, 1, 0
    for found in _TAG.finditer(text):
        closes, tag, value = found[1], found[2].upper(), found[3] or unescape(found[4] or "").strip()
        if closes:
            record = None if tag in _KINDS or tag in _SECURITIES else record
        elif tag in _KINDS:
            line, counted = line + text.count("\n", counted, found.start()), found.start()
            positions.append((line, record := {**statement, "tag": tag}))
        elif tag in _SECURITIES:
            securities.append(record := {})
        elif record is not None:
            # An option's second id is that of its underlying.
            record[f"second {tag}" if tag in record else tag] = value
        elif tag == "INVSTMTRS":
            statement = {}
        elif tag in ("DTASOF", "ACCTID"):
            statement.setdefault(tag, value)
        elif tag == "INVTRAN":
            passed["trades"] += 1
    return positions, {each["UNIQUEID"]: each for each in securities if "UNIQUEID" in each}

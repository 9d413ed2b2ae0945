"""Interactive Brokers' Flex query as XML. Each attribute of an `OpenPosition` is a column."""

from collections.abc import Iterator
from xml.parsers import expat

from occledger.domain.errors import FileRefused
from occledger.infra.brokers.layout import Layout, PassedOver, Source
from occledger.infra.sheets.reading import Row


class FlexXml(Layout):
    name = "IBKR Flex XML"
    columns = {"unread": "securityid subcategory code principaladjustfactor"}
    has_sections = True

    def identify(self, source: Source) -> bool:
        return "<FlexQueryResponse" in source.markup

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        statement: dict[str, str] = {}
        header: list[str] = []
        listed = False
        for line, tag, values in _elements(source):
            if tag == "FlexStatement":
                statement = {"accountId": values.get("accountId", ""), "reportDate": values.get("toDate", "")}
            elif tag == "OpenPosition":
                row = statement | {name: value for name, value in values.items() if value or name not in statement}
                if list(row) != header:
                    yield line, (header := list(row))
                yield line, list(row.values())
            elif tag == "OpenPositions":
                listed = True
            elif "symbol" in values:
                passed["trades" if tag in ("Trade", "Order") else "other rows"] += 1
        if not header and listed:
            yield 1, ["symbol", "position", "reportDate"]
        elif not header:
            what = "is a list of trades, with" if passed["trades"] else "has"
            raise FileRefused(f"{source.name} {what} no Open Positions section: add that to the Flex query")


def _elements(source: Source) -> Iterator[tuple[int, str, dict[str, str]]]:
    def refuse(*_: object) -> None:
        # Without one, no entity can be declared, so none can grow without end or name another file.
        raise FileRefused(f"{source.name} has a document type declaration, which no Flex query has")

    found: list[tuple[int, str, dict[str, str]]] = []
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, values: found.append((parser.CurrentLineNumber, tag, values))
    try:
        for number, block in enumerate(source.sheet.text()):
            parser.Parse(block if number else block.lstrip(), False)
            yield from found
            found.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise FileRefused(f"{source.name} is damaged or cut short: {error}") from None
    yield from found

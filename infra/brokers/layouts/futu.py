"""Futu's and moomoo's positions. A strike is in thousandths, unpadded, and a spread's row repeats its legs."""

import re
from collections.abc import Iterator

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.layout import Layout, PassedOver, Source
from occledger.infra.sheets.reading import Row

# "MSFT270617C390000", "MSFT 270617 390.00C"
_CODE, _NAME = re.compile(r"\S+[0-9]{6}[CP][1-9][0-9]{2,6}"), re.compile(r".+ [0-9]{6} [0-9.]+[CP]")
# "MSFT270617C390/400", "MSFT Vertical Spread"
_SPREAD = re.compile(
    r"[0-9]{6}.*[0-9CP]/[0-9CP]|[0-9]{6}/[0-9]{6}|\b(?:spread|straddle|strangle|butterfly|condor)\b|价差|價差|跨式|蝶式|鹰式",
    re.I,
)


class Futu(Layout):
    name = "Futu or moomoo positions"
    columns = {"cost_per_share": "平均成本价 平均成本價 成本价 成本價 averagecost avgcost"}

    def identify(self, source: Source) -> bool:
        if source.has_columns("代码 名称") or source.has_columns("代碼 名稱"):
            return True
        return source.has_columns("symbol name quantity") and any(
            any(map(_CODE.fullmatch, cells)) and any(map(_NAME.fullmatch, cells)) for cells in source.top
        )

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        for line, cells in source.sheet.rows():
            if any(map(_SPREAD.search, cells[:3])) and not any(map(looks_like_option, cells[:3])):
                passed["spreads"] += 1
            else:
                yield line, cells

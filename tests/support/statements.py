"""Fictional statements, in the layouts of their sources."""

import datetime as dt
import json
from decimal import Decimal

_PAGE = 50


def report_rows(day, root, basket, group="EU"):
    """`basket` is written as in "100 QAA + $2.50"."""
    items = basket.split(" + ")
    for place, item in enumerate(items, 1):
        if item.startswith("$"):
            what = f"USD     100  MON    0  {Decimal(item[1:]) / 100:.6f}"
        else:
            what = f"{item.split()[1]:<6} {item.split()[0]:>4}  CNS  100  0.000000"
        yield f"0706  {root:<6}  OSTK  USD   {group}   {len(items):02}   {place:02}   {what}  {day:%Y%m%d}  00000000"


def report(day, baskets, more=()):
    """OCC's daily report, as a name and its bytes. `more` are further rows."""
    day = dt.date.fromisoformat(str(day))
    rows = [*(row for root, basket in baskets.items() for row in report_rows(day, root, basket)), *more]
    lines = []
    for start in range(0, len(rows), _PAGE):
        lines += [
            f"1THE OPTIONS CLEARING CORPORATION - CHICAGO, ILLINOIS   TIME 19:04:11  DATE {day:%m/%d/%y}  PAGE 1",
            f" NON-STANDARD SETTLEMENTS MRD REPORT   ACTIVITY DATE {day:%m/%d/%y}   PROGRAM-ID DLVC1910AS  V.008",
            " REC  PROD  PKND  SRTK  ONN  CMPN  CMPN  SECU  UNIT  SETL  STRK  FIXED  PROCESS  SETTLE",
            " ID   ID    ID    CURN  GRP  TOTAL NBR   ID    QTY   METH  PCT   AMT    DATE     DATE",
            *rows[start : start + _PAGE],
        ]
    lines.append(f"-   REPORT DETAIL TOTAL   {len(rows)}")
    return f"ess-{day:%Y%m%d}.txt", "".join(f"{line:<136}\r\n" for line in lines).encode()


def response(value):
    return "response.json", json.dumps(value).encode()


def master(*lines):
    return "master.csv", "\n".join([*lines, ""]).encode()

"""What a workbook knows of a cell, and a CSV file does not."""

import datetime as dt

# A spreadsheet stores a date as the number of days since this one.
SPREADSHEET_EPOCH = dt.date(1899, 12, 30)


class Number(str):
    """A cell stored as a number. Its point is a decimal point, whatever the language of its author."""

    __slots__ = ()


class Formula(str):
    """The text of a formula whose value the workbook does not hold, as when a program wrote it."""

    __slots__ = ()

"""The typed API. The command line, the pages and the HTTP API all call it, and hold no rules of their own."""

from occledger.ledger.intake import Intake
from occledger.ledger.queries import Queries


class Ledger(
    Intake,
    Queries,
):
    """A ledger of OCC memos, in a SQLite file or a PostgreSQL database. One may be shared between threads.

    Every query takes `known_on` (only memos published by that day) and `recorded_at` (only what this ledger had
    recorded by that time). Days and times may be given as ISO text.
    """

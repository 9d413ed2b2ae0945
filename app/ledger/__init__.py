"""The typed API. The command line, the pages and the HTTP API all call it, and hold no rules of their own."""

from occledger.ledger.corrections import Corrections
from occledger.ledger.evidence import Evidence
from occledger.ledger.intake import Intake
from occledger.ledger.master import Master
from occledger.ledger.positions import Positions
from occledger.ledger.proof import Proof
from occledger.ledger.queries import Queries
from occledger.ledger.review import Review
from occledger.ledger.search import Search
from occledger.ledger.trail import Trail
from occledger.ledger.undo import Undo
from occledger.ledger.valuation import Valuation


class Ledger(Intake, Queries, Positions, Valuation, Master, Search, Trail, Corrections, Undo, Review, Proof, Evidence):
    """A ledger of OCC memos, in a SQLite file or a PostgreSQL database. One may be shared between threads.

    Every query takes `known_on` (only memos published by that day) and `recorded_at` (only what this ledger had
    recorded by that time). Days and times may be given as ISO text.
    """

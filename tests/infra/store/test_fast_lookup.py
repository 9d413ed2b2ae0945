"""A deliverable on PostgreSQL's own driver."""

import psycopg

from occledger import Ledger
from support.memos import adjustment, ingest

SPIN_OFF = adjustment(70000, "2021-03-01", "QAA>QAA1", "2021-03-05", "100 QAA + 20 QBB")


def test_lookups_that_straddle_a_write_give_no_answer_of_their_own(new_db):
    with Ledger(new_db("postgresql")) as ledger:
        ingest(ledger, SPIN_OFF)

        def straddling(terms):
            first = terms("QAA1")
            ingest(ledger, adjustment(70001, "2021-06-01", "QAA1>QAA2", "2021-06-04", "50 QAA + 20 QBB"))
            return first, terms("QAA2")

        fast = ledger._store.fast_lookup
        assert fast.answer_with(straddling) is None
        assert fast.answer_with(lambda terms: [terms("QAA2").root, terms("Q'\\")]) == ["QAA2", None]


def test_a_deliverable_outlives_the_loss_of_its_connection(new_db):
    db = new_db("postgresql")
    with Ledger(db) as ledger:
        ingest(ledger, SPIN_OFF)
        before, fast = ledger.deliverable("QAA1"), ledger._store.fast_lookup
        [connection] = fast._idle
        with psycopg.connect(db) as other:
            other.execute("SELECT pg_terminate_backend(%s, 5000)", [connection.info.backend_pid])
        assert ledger.deliverable("QAA1") == before
        assert fast.answer_with(lambda terms: terms("QAA1").root) == "QAA1"

"""Writes a small ledger with every kind of event, in each form that a later release must open.

PYTHONPATH=tests python -m proof.make_stored_ledger tests/proof/stored/NAME
"""

import gzip
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import msgspec

from occledger import Ledger
from occledger.infra.reader import files as reading
from occledger.infra.store.events.codec import TOPICS
from support.memos import SAMPLES, adjustment, called_off, cash_in_lieu, ingest
from support.pdfs import memo_pdf
from support.postgres import Cluster, find_binaries
from support.sql import execute
from support.statements import master, report

# No release has this version, so every release rebuilds the read tables, whatever has become of its own.
EARLIER_VIEWS = "UPDATE ledger_meta SET value = '0' WHERE name = 'views'"


def record_memos(ledger):
    ledger.ingest(SAMPLES)
    spin_off = ("2021-03-01", "QAA>QAA1", "2021-03-10", "100 QAA + 6 QXX + lieu 0.75 QXX")
    # The copy without a number is a memo of its own until its twin comes.
    ingest(ledger, adjustment(None, *spin_off))
    ledger.ingest_bytes("80001.pdf", memo_pdf(adjustment(80001, *spin_off)))
    buy_out = adjustment(
        80003, "2021-04-06", "QBB", "2021-04-05", "$2500", kind="Cash Settlement", expiration="2021-04-16"
    )
    ledger.ingest_bytes("München.txt", buy_out.encode("utf-16"))
    update = called_off(80012, "2021-06-10", "QHH").replace("Merger Terminated", "Trading Halt")
    ingest(
        ledger,
        cash_in_lieu(80002, "2021-03-15", "QAA1", *spin_off[2:], "40.00", cites=[80001]),
        adjustment(80004, "2021-05-03", "QCC>QXX1", None, "50 QXX", kind="Merger"),
        called_off(80005, "2021-05-20", "QCC", cites=[80004]),
        adjustment(80006, "2021-05-03", "QDD>QXX2", None, "25 QXX", kind="Merger"),
        adjustment(80007, "2021-06-01", "QEE>QEE1", "2021-06-10", "100 QEE + 9 QXX"),
        adjustment(80008, "2021-06-01", "QFF>QFF1", "2021-06-10", "100 QFF + 9 QXX", formula="QFF + 0.5 (QXX)"),
        adjustment(80009, "2021-06-01", "QGG>QGG1", "2021-06-10", "100 QGG + ~8 QXX"),
        adjustment(80010, "2021-06-14", "QGG1", "2021-06-10", "100 QGG + 7 QXX", kind="Determination of Deliverable"),
        adjustment(80011, "2021-06-01", "QHH>QHH1", "2021-06-10", "100 QHH + 5 QXX"),
        re.sub("The merger agreement.*", "* * * Update * * *\n\nTrading in the shares has resumed.", update),
    )


def record_decisions(ledger):
    ledger.cancel("QDD", reason="the bid lapsed", known_on="2021-05-25")
    ledger.void(80007, reason="sent in error")
    mended = json.loads(ledger.correction_template(80008))
    mended["contracts"][0]["formula"]["shares"]["QXX"] = "0.09"
    ledger.correct(80008, json.dumps(mended), reason="the formula is misprinted")
    ledger.signoff(80008, actor="compliance", note="agrees with the issuer's filing")
    [finding] = [each for each in ledger.review() if each.memo == 47936]
    ledger.acknowledge(finding.id, reason="older than the archive", actor="compliance")
    # Today's reader agrees with itself, so a copy is first recorded as an earlier reader might have misread it.
    with ledger._journal() as journal:
        copy = journal.memo("80011").best_copy
        misread = msgspec.structs.replace(copy.reading, issuer="Example")
        journal.change("80011", TOPICS["memo_reread.v1"](copy.original, copy.reader, misread, "an earlier reader"))
    ledger.reread(80011, apply=True, reason="a better reader")
    wrong = ledger.ingest_bytes(
        "other.txt", adjustment(80013, "2021-07-01", "QJJ>QJJ1", "2021-07-06", "50 QJJ").encode()
    )
    ledger.undo(wrong.position, reason="the wrong file")
    ledger.undo(ledger.void(80011, reason="sent in error").events[0].position, reason="the wrong memo")
    ledger.undo(ledger.cancel("BPFH", reason="the bid lapsed").events[0].position, reason="the wrong root")


def record_amendment(ledger):
    ingest(ledger, adjustment(80014, "2021-07-01", "QKK>QKK1", "2021-07-12", "100 QKK + 4 QXX"))
    ingest(ledger, called_off(80015, "2021-07-08", "QKK", cites=[80014]))
    moved = {"called_off": False, "kinds": [], "amendments": [{"root": "QKK", "change": "postponed"}]}
    ledger.correct(80015, json.dumps(json.loads(ledger.correction_template(80015)) | moved), reason="only postponed")


def record_several_memos(ledger):
    """One file is read at once as two memos. Another was taken for one, as by an earlier reader."""
    texts = [
        adjustment(80020 + day, f"2021-08-0{day + 2}", f"{root}>{root}1", "2021-08-09", f"50 {root}")
        for day, root in enumerate(["QLA", "QLB", "QLC", "QLD"])
    ]
    ledger.ingest_bytes("two.txt", "\n".join(texts[:2]).encode())
    with mock.patch.object(reading, "separate_memos", lambda text: [text]):
        ledger.ingest_bytes("two more.txt", "\n".join(texts[2:]).encode())


def record_people(ledger):
    for name, role in (("operations", "admin"), ("maker", "maker"), ("checker", "checker"), ("leaver", "viewer")):
        ledger.add_user(name, role, password="a stored ledger")
    ledger.issue_token("leaver")
    ledger.revoke_tokens("leaver")
    ledger.disable_user("leaver")
    ledger.set_four_eyes(True)
    maker, checker = (ledger.sign_in(name, "a stored ledger") for name in ("maker", "checker"))
    mended = ledger.correction_template(80009).replace("Example", "Exemplar")
    ledger.void(80009, reason="lapses with the correction", actor=maker)
    ledger.approve(ledger.correct(80009, mended, reason="the issuer's name", actor=maker).proposal, actor=checker)
    ledger.reject(ledger.cancel("BPFH", reason="a rumour", actor=maker).proposal, reason="no source", actor=checker)
    [reread] = ledger.reread(80022, apply=True, reason="a better reader", actor=maker).differences
    ledger.approve(reread.proposal, actor=checker)
    approved = ledger.audit(memo=80009, kind="corrected")[-1].position
    ledger.undo(approved, reason="still waiting", actor=maker)
    admin = ledger.sign_in("operations", "a stored ledger")
    ledger.approve(ledger.set_four_eyes(False, actor=admin).proposal, actor=checker)


def record_watches(ledger):
    ledger.watch_add(["QAA", "QBB"])
    ledger.watch_remove("QBB")


def record_statements(ledger):
    baskets = {"QAA1": "100 QAA + 6 QXX + $30", "QGG1": "100 QGG + 9 QXX", "QHH1": "100 QHH + $0", "QZZ1": "5 QZZ"}
    ledger.reconcile([report("2021-07-01", baskets)])
    ledger.reconcile([master("root,cash,multiplier,fee", "QBB,25,100,", "QFF1,1,,2")], on="2021-04-06")
    ledger.undo(ledger.checkpoint().position, reason="the wrong file")


def dump(export):
    binaries = find_binaries()
    with Cluster(binaries) as cluster:
        with Ledger(cluster.url) as ledger:
            ledger.restore(export)
        execute(cluster.url, EARLIER_VIEWS)
        command = [binaries / "pg_dump", "--no-owner", "--inserts", cluster.url]
        script = subprocess.run(command, capture_output=True, check=True).stdout
    # These lines are for psql, and not every version of it knows them.
    return re.sub(rb"(?m)^\\(un)?restrict \w+\n", b"", script)


def main(folder):
    with tempfile.TemporaryDirectory() as scratch:
        db, export = Path(scratch, "ledger.db"), Path(scratch, "export.jsonl")
        with Ledger(db, actor="operations") as ledger:
            record_memos(ledger)
            record_decisions(ledger)
            record_amendment(ledger)
            record_watches(ledger)
            record_statements(ledger)
            record_several_memos(ledger)
            record_people(ledger)
            head = ledger.export(export).head
        if absent := TOPICS.keys() - {topic for (topic,) in execute(db, "SELECT topic FROM ledger_events")}:
            sys.exit(f"nothing was written: no event has the topic {', '.join(sorted(absent))}")
        execute(db, EARLIER_VIEWS)
        forms = {"sqlite.db": db.read_bytes(), "postgresql.sql": dump(export), "export.jsonl": export.read_bytes()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in forms.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(data, mtime=0))
    (folder / "checkpoint.json").write_bytes(msgspec.json.encode(head) + b"\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

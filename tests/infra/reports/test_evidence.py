import hashlib
import io
import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from occledger import DatabaseError, NoAnswer, to_json
from support.editing import DAY, PRICED, SPIN_OFF, edited, now, shares, tamper
from support.memos import SAMPLES
from support.pdfs import memo_pdf
from support.sql import execute


def unpacked(ledger, folder, root="ABC1", on=DAY, **bounds):
    file = io.BytesIO()
    ledger.evidence(root, file, on=on, **bounds)
    zipfile.ZipFile(file).extractall(folder)
    return folder


def check(folder, *files):
    """What the pack's own script says, without any installed package."""
    ran = subprocess.run([sys.executable, "-I", "-S", folder / "check.py", *files], capture_output=True, text=True)
    assert (ran.returncode == 0) == ("FAILED" not in ran.stderr)
    return ran.stderr or ran.stdout


def forge(folder, name, content):
    """Replaces a file, and makes the manifest fit."""
    old, new = (hashlib.sha256(each).hexdigest() for each in ((folder / name).read_bytes(), content))
    (folder / name).write_bytes(content)
    (folder / "SHA256SUMS").write_text((folder / "SHA256SUMS").read_text().replace(old, new))


def report(folder):
    return json.loads((folder / "report.json").read_bytes())


def test_a_pack_is_checked_without_occledger_up_to_a_kept_checkpoint(desk, tmp_path):
    pdf = memo_pdf(SPIN_OFF)
    desk.ingest_bytes("../my \\ mémo\n.pdf", pdf)
    desk.correct(50100, edited(desk, 50100, number=50099), reason="misread number")
    pack = unpacked(desk, tmp_path / "pack")
    desk.void(50102, reason="the ledger grows")
    desk.export(tmp_path / "all.jsonl.gz")
    (tmp_path / "kept").write_text(json.dumps(to_json(desk.checkpoint())), encoding="utf-16")
    assert check(pack, tmp_path / "all.jsonl.gz", tmp_path / "kept").count("OK: ") == 4
    assert {each.read_bytes() for each in (pack / "originals").iterdir()} == {pdf, SPIN_OFF.encode(), PRICED.encode()}
    if not shutil.which("sha256sum"):
        pytest.skip("no sha256sum")
    listed = subprocess.run(["sha256sum", "-c", "SHA256SUMS"], cwd=pack, capture_output=True, text=True, check=True)
    assert listed.stdout.count(": OK") == sum(each.is_file() for each in pack.rglob("*")) - 1


def test_each_way_to_doctor_a_pack_fails_its_check(small, tmp_path):
    export, kept = tmp_path / "all.jsonl", tmp_path / "kept"
    small.export(export)
    pack = unpacked(small, tmp_path / "pack")
    events = (pack / "events.jsonl").read_bytes()
    for checkpoint, said in (
        ({"position": 3, "hash": "f" * 64}, "event 3 differs from its checkpoint"),
        ({"position": 99, "hash": "f" * 64}, "ends before a checkpoint"),
        ({"position": 2, "hash": small.audit()[1].hash}, "no checkpoint is as late as event 6"),
    ):
        kept.write_text(json.dumps(checkpoint))
        assert said in check(pack, export, kept)
    assert "cannot be read" in check(pack, tmp_path / "missing")
    forge(pack, "events.jsonl", b"".join(events.splitlines(keepends=True)[:-1]))
    assert "event 6 was left out" in check(pack, export)
    forge(pack, "events.jsonl", events.replace(b"40.00", b"41.00"))
    assert "event 3 does not match its hash" in check(pack)
    forge(pack, "events.jsonl", events)
    forge(pack, next(pack.glob("originals/50100_*")).relative_to(pack), b"forged")
    assert "the original of event 1 is not here" in check(pack)
    (pack / "report.html").write_text("forged")
    assert "report.html is missing or changed" in check(pack)


def test_the_report_says_when_each_answer_became_known_and_who_changed_it(desk, tmp_path):
    desk.signoff(50100, actor="ben")
    desk.void(50101, reason="sent in error", actor="cy")
    desk.correct(50101, desk.correction_template(50101), reason="voided in error", actor="dee")
    found = report(unpacked(desk, tmp_path))

    def kinds(turn):
        return turn["side"]["answer"]["deliverable"][-1]["type"]

    assert [(each["side"]["known_on"], kinds(each)) for each in found["as_published"]] == [
        ("2024-03-01", "cash_in_lieu"),
        ("2024-03-12", "cash"),
    ]
    assert [(each["events"][0]["actor"], kinds(each)) for each in found["as_recorded"]] == [
        ("ana", "cash_in_lieu"),
        ("ana", "cash"),
        ("cy", "cash_in_lieu"),
        ("dee", "cash"),
    ]


def test_a_bounded_pack_holds_nothing_later(desk, tmp_path):
    then = desk.audit(memo=50100)[-1]
    desk.export(tmp_path / "all.jsonl")
    for name, bound in (("known_on", "2024-03-11"), ("recorded_at", then.recorded_at)):
        pack = unpacked(desk, tmp_path / name, **{name: bound})
        assert not [each for each in pack.rglob("*.*") if b"2024-03-12" in each.read_bytes()]
        assert [each["id"] for each in report(pack)["memos"]] == ["50100"]
        assert "FAILED" not in check(pack, tmp_path / "all.jsonl")
    assert report(pack)["head"]["hash"] == then.hash


def test_a_root_without_terms_has_a_pack_that_says_why(small, tmp_path):
    small.void(50102, reason="sent in error")
    small.cancel("GHI", reason="the vote failed")
    for root, said in (("MNO1", "the formula gives 52"), ("DEF1", "sent in error"), ("JKL1", "the vote failed")):
        page = (unpacked(small, tmp_path / root, root, on=None) / "report.html").read_text()
        assert "gives no terms for this day" in page
        assert said in page
    with pytest.raises(NoAnswer, match="no memo in this ledger names ZZZ"):
        small.evidence("ZZZ", io.BytesIO())


def test_an_altered_read_table_never_reaches_the_report_and_an_altered_event_stops_it(desk, db, tmp_path):
    execute(db, "UPDATE ledger_roots SET terms = replace(terms, '\"20.00\"', '\"99.00\"')")
    assert str(desk.deliverable("ABC1", DAY).deliverable[-1].amount) == "99.00"
    assert "99.00" not in (unpacked(desk, tmp_path / "pack") / "report.html").read_text()
    tamper(db, "ledger_events", "UPDATE ledger_events SET state = replace(state, '40.00', '41.00')")
    with pytest.raises(DatabaseError, match="event 3 no longer matches its hash"):
        desk.evidence("ABC1", tmp_path / "pack.zip")
    assert not list(tmp_path.glob("*.zip"))


def test_the_command_writes_one_new_file_and_records_nothing(small, cli):
    before = now(small)
    pack = cli("evidence", "abc1", "--json").json
    archive = zipfile.ZipFile("ABC1-evidence.zip")
    assert archive.namelist() == pack["files"]
    assert hashlib.sha256(archive.read("SHA256SUMS")).hexdigest() == pack["manifest"]
    assert "2 events, 1 original\n" in cli("evidence", "DEF1", "-o", "other.zip").out
    assert (cli("evidence", "ABC1").code, now(small)) == (2, before)


def test_the_report_fits_a_printed_page_and_keeps_peoples_text_as_text(small, tmp_path):
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no Chromium")
    markup = '<img src="x"><script>document.title = "run"</script>' + "W" * 120
    small.ingest(SAMPLES / "aiv1.txt")
    small.correct(50102, edited(small, 50102, shares(55), subject=markup), reason=markup, actor=markup)
    with sync_playwright() as playwright:
        # The width of A4 between the report's margins.
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 672, "height": 900})
        page.emulate_media(media="print")
        for root, answer in (("AIV1", "98 AIV + $77.45 cash"), ("DEF1", "55 DEF")):
            folder = unpacked(small, tmp_path / root, root, on="2024-04-02")
            page.goto((folder / "report.html").as_uri())
            assert page.inner_text(".answer") == answer
            assert page.evaluate("document.documentElement.scrollWidth") <= 672
            for link in page.eval_on_selector_all("a", "links => links.map(a => a.getAttribute('href'))"):
                assert page.locator(f'[id="{link[1:]}"]').count() if link[0] == "#" else (folder / link).is_file()
        assert (page.locator("img, script").count(), markup in page.inner_text("body")) == (0, True)

import random
from pathlib import Path

import pytest

import occledger
from occledger.infra.documents.files import MemoFile
from occledger.infra.reader.files import read_file
from support.memos import SAMPLES

ROOT = Path(__file__).parents[3]
SNH = (SAMPLES / "46275-snh.txt").read_text(encoding="utf-8")
HEADER = "From: Ana <ana@example.com>\nTo: ben@example.com\nDate: January 3, 2020\nSubject: OCC memo #46275\n\n"
TALK = {
    "mail": HEADER + "Ben, did the deliverable of SNH change? OCC has something out on it.\n\nAna\n",
    "mail without addresses": "From: Ana\nDate: January 3, 2020\nSubject: SNH\n\nHi Ben,\nOCC has adjusted SNH.\n",
    "article": "Options on Cedar will be adjusted on Monday, OCC said in a memo. The deliverable becomes 50 shares.",
    "guide": "When a stock splits, your contracts change. You should look up the deliverable at OCC before you trade.",
    "minutes": "Operations meeting. Each OCC memo is retyped by hand. The latest memo took two hours.",
}


def reading_of(text):
    return read_file(MemoFile("sent.txt", text.encode())).reading


def test_no_page_of_the_manual_is_stored(ledger):
    report = ledger.ingest([ROOT / "docs", ROOT / "README.md", SAMPLES / "46275-snh.txt"])
    assert [Path(each.file).name for each in report.files if each.outcome != "refused"] == ["46275-snh.txt"]


@pytest.mark.parametrize("name", TALK)
def test_a_text_that_talks_about_memos_is_refused(name):
    reading = reading_of(TALK[name])
    assert reading.status == "refused"
    assert "it reads as" in reading.problems[0].message


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Hi Ben,\nThe memo is below. I think you will want it.\nThanks,\nAna\n\n" + SNH,
        HEADER + "Hi Ben,\nHere is the part of the memo that I have.\n\n" + SNH[len(SNH) // 3 :],
        f"Pasted from the site:\n```\n{SNH}\n```\n",
    ],
    ids=["forwarded", "forwarded without its heading", "fenced"],
)
def test_a_memo_with_talk_around_it_is_kept(text):
    assert reading_of(text).status != "refused"


def test_no_piece_of_a_memo_is_taken_for_talk():
    chance = random.Random(1)
    for whole in occledger.read(SAMPLES):
        for cut in chance.sample(range(len(whole.text)), 8):
            for piece in (whole.text[:cut], whole.text[cut:], whole.text[cut : cut + 500]):
                assert not any("it reads as" in each.message for each in reading_of(piece).problems), piece

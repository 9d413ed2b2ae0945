import re

import pytest

from occledger.infra.documents.text import documents
from support import specimens as s
from support.documents import readings, said
from support.pdfs import LABEL
from support.specimens import SPECIMENS, changed

SHEET = "<!-- .old, #gone { color: red; text-decoration: underline line-through } body .note b { display: none } -->"


def page(text, sheet=SHEET):
    rows = (
        f"<table><col width=90><tr><td><p>{row[1]}<td>\n<p>{row[2]}</table>"
        if (row := LABEL.fullmatch(x))
        else f"<p>{x}"
        for x in text.splitlines()
    )
    return f"<html><head><title>Memo #11111</title><style>{sheet}</style></head><body>{''.join(rows)}</body></html>"


def test_every_kind_reads_the_same_from_a_table():
    for name, (text, *_) in SPECIMENS.items():
        assert said(page(text)) == said(text), name


@pytest.mark.parametrize(
    "old",
    [
        "<s>9</s>",
        "<DEL datetime='x'><b>9</b></DEL>",
        "<span class='big old'>9</span>",
        "<span id=gone>9</span>",
        "<span style='TEXT-DECORATION-LINE:line-through'><i style='text-decoration:none'>9</i></span>",
        "<span hidden>9</span>",
        "<span style='mso-hide:all'>9</span>",
        "<i class=note><b>9</b></i>",
        "<!-- 9 -->",
    ],
)
def test_struck_and_hidden_words_are_not_read(old):
    assert said(page(changed(s.SPIN_OFF, "2) 37", f"2) {old}<b>37</b>"))) == said(s.SPIN_OFF)


def test_a_strike_out_that_may_or_may_not_apply_holds_the_memo():
    text = page(changed(s.SPIN_OFF, "2) 37", "2) <b>37</b>"), "p > b:first-child { text-decoration: line-through }")
    assert "struck-out" in readings(text)[0].problems[0].message


def test_a_lists_items_are_numbered():
    listed = re.sub(r"1\) (.*)\n2\) (.*)\n3\) (.*)", r"<ol><li>\1<li><p>\2</p><li>\3</ol>", s.SPIN_OFF)
    assert said(page(listed)) == said(s.SPIN_OFF) != said(page(listed.replace("<ol>", "<ol start=2>")))


def test_a_declared_character_set_is_honoured():
    (document,) = documents("<html><meta charset='macintosh'><p>Café – é".encode("mac-roman"))
    assert document.text == "Café – é\n"

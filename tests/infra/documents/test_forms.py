import codecs
import io
import quopri
import re
import textwrap

import pytest
from reportlab.pdfgen.canvas import Canvas

import occledger
from occledger.domain.errors import FileRefused
from support import specimens as s
from support.forms import archive, labels_first
from support.pdfs import LABEL, memo_pdf
from support.specimens import SPECIMENS, changed, read, terms

MAIL = "From: desk@example.com\nDate: June 20, 2024\nSubject: FW: memo #12345\nTo: ops@example.com\n\n"


def markdown(text):
    lines = (f"| **{row[1]}** | {row[2]} |" if (row := LABEL.fullmatch(line)) else line for line in text.splitlines())
    text = re.sub(r"(?m)^(\d\))", r"- \1", "\n".join(lines)).replace("$", r"\$").replace("\nPricing", "\n## Pricing")
    return re.sub(r"(?m)^(\w+) = (.*)", r"$$\\text{\1} = \2$$", text).replace(" x ", r" \times ")


def wrapped(text):
    return "\n".join(textwrap.fill(line, 33, break_on_hyphens=False) for line in text.splitlines())


def run_together(text):
    text = re.sub(r"\n(?=\d\) |2ALD |CDR2 |New |Strike|Contract M)", "", text)
    return text.replace("Deliverable Per", "DeliverablePer").replace("Common Shares", "CommonShares")


FORMS = {
    "one line": lambda text: " ".join(text.split()),
    "wrapped": wrapped,
    "labels first": labels_first,
    "labels first in one line": lambda text: " ".join(labels_first(text).split()),
    "value between a label's halves": lambda text: re.sub(r"(Deliverable) (Per Contract:) (.*)", r"\1 \3\n\2", text),
    "run together": run_together,
    "markdown and latex": markdown,
    "html": lambda text: "<html><body><p>" + text.replace("\n", "<br>").replace(": ", ":&nbsp;") + "</p></body></html>",
    "upper case": str.upper,
    "lower case": str.lower,
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "em dashes": lambda text: text.replace(" - ", " — "),
    "lost dashes": lambda text: text.replace(" - ", " ? ").replace("? (", "- ("),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "utf-8 with a mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.replace(" - ", " – ").encode("cp1252"),
    "mail header": lambda text: MAIL + text,
    "quoted mail": lambda text: MAIL + textwrap.indent(text, "> "),
    "encoded mail": lambda text: (
        f"MIME-Version: 1.0\nContent-Transfer-Encoding: quoted-printable\n{MAIL}".encode()
        + quopri.encodestring(text.encode())
    ),
    "pdf by cells": memo_pdf,
    "pdf by rows": lambda text: memo_pdf(text, order="rows"),
    "pdf by columns": lambda text: memo_pdf(text, order="columns"),
}


def essence(reading):
    return reading.problems, reading.number, reading.date, reading.anticipated, [t.upper() for t in terms(reading)]


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_reads_the_same_in_every_form(form):
    for name, (text, *_) in SPECIMENS.items():
        assert essence(read(FORMS[form](text))) == essence(read(text)), name


@pytest.mark.parametrize("order", ["cells", "rows", "columns"])
def test_a_page_may_break_anywhere(order):
    for rows in range(9, 32):
        assert essence(read(memo_pdf(s.SPIN_OFF, rows_per_page=rows, order=order))) == essence(read(s.SPIN_OFF)), rows


def test_half_a_label_on_the_next_line_keeps_its_value():
    text = changed(
        s.FUTURES_SPLIT, "Settlement Prices: Divided by 2", "Settlement The prior prices are\nPrices: divided by 2"
    )
    assert essence(read(text)) == essence(read(s.FUTURES_SPLIT))


def test_an_item_run_into_the_next_is_not_taken_for_its_name():
    text = s.adjustment("Distribution", "CDR>CDR1", f"1) 100 {s.CEDAR}2) 12 Fir Inc. (FIR) Common Shares")
    assert terms(read(text)) == ["CDR>CDR1 2024-06-10 $100: 100 CDR + 12 FIR"]


def test_a_number_that_a_converter_moved_is_found():
    text = changed(s.SPLIT.removeprefix("#70010"), "Contract Adjustment\n", "Contract Adjustment\n#70010\n")
    assert essence(read(text)) == essence(read(s.SPLIT))


def test_a_cited_number_is_not_the_memos_own():
    reading = read(s.CASH_IN_LIEU.removeprefix("#70002"))
    assert (reading.status, reading.number, reading.cites) == ("read", None, (70001,))


def scan():
    file = io.BytesIO()
    canvas = Canvas(file)
    canvas.rect(72, 72, 400, 600, fill=True)
    canvas.save()
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (scan, "scan without text"),
        (lambda: memo_pdf(s.SPLIT, password="secret"), "encrypted"),
        (lambda: memo_pdf(s.SPLIT)[:300], "damaged"),
        (lambda: b"\x89PNG\r\n", "an image"),
        (lambda: b" \n", "empty"),
        (lambda: bytes(range(256)), "neither text nor a PDF"),
        (lambda: b"Lunch is at noon.", "not an OCC memo"),
    ],
)
def test_a_file_without_a_memo_is_refused_with_the_reason(make, reason):
    with pytest.raises(FileRefused, match=reason):
        read(make())


def test_folders_and_archives_are_read_by_content_not_by_name(tmp_path):
    (tmp_path / "older").mkdir()
    (tmp_path / "12345.txt").write_bytes(memo_pdf(s.SPLIT))
    (tmp_path / "labels.json").write_text("{}")
    (tmp_path / "older/memo.pdf").write_text(s.CASH_MERGER)
    inner = archive({"a.txt": s.SPIN_OFF, "__MACOSX/._a.txt": "x", "b.txt": ""})
    (tmp_path / "older/year.dat").write_bytes(archive({"march.zip": inner}))
    found = [(each.reading.number, each.reading.status) for each in occledger.read(tmp_path)]
    assert found == [(70010, "read"), (70011, "read"), (70001, "read"), (None, "refused")]

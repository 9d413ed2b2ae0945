import io

import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfdoc import HighlightAnnotation, PDFName
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table

from support import specimens as s
from support.documents import joined, readings, said, saved
from support.pdfs import LABEL, memo_pdf
from support.specimens import SPECIMENS, changed

OLD = "Approximately"
AMENDED = changed(s.SPIN_OFF, "2) 37", f"2) {OLD} 37")


def annotation(canvas, left, right, y, size):
    class StrikeOut(HighlightAnnotation):
        def Dict(self):
            entries = super().Dict()
            entries["Subtype"] = PDFName("StrikeOut")
            return entries

    (x0, y0), (x1, y1) = canvas.absolutePosition(left, y - size / 5), canvas.absolutePosition(right, y + size * 0.8)
    canvas._addAnnotation(StrikeOut((x0, y0, x1, y1), "", [x0, y1, x1, y1, x0, y0, x1, y0], [1, 0, 0]))


def in_form(canvas, left, right, y, size):
    canvas.beginForm(name := f"line{y}")
    canvas.line(0, 1, right - left, 1)
    canvas.endForm()
    canvas.saveState()
    canvas.translate(left, y + size * 0.3 - 1)
    canvas.doForm(name)
    canvas.restoreState()


STRIKES = {
    "line": lambda c, left, right, y, size: c.line(left, y + size * 0.3, right, y + size * 0.3),
    "thin rectangle": lambda c, left, right, y, size: c.rect(left, y + size / 4, right - left, 0.6, stroke=0, fill=1),
    "double": lambda c, left, right, y, size: c.lines([(left, y + size * x, right, y + size * x) for x in (0.2, 0.4)]),
    "slanted": lambda c, left, right, y, size: c.line(left, y + size * 0.2, right, y + size * 0.45),
    "annotation": annotation,
    "in a form": in_form,
}
OTHER_LINES = {
    "underline": lambda c, left, right, y, size: c.line(left, y - 1, right, y - 1),
    "rules": lambda c, left, right, y, size: c.grid([20, 600], [y - size * 0.3, y + size * 0.9]),
    "shading": lambda c, left, right, y, size: c.rect(left, y - 2, right - left, size, stroke=0, fill=1),
}


def marked(text, words, mark, font="Helvetica", size=8, turn=0):
    canvas = Canvas(file := io.BytesIO(), pagesize=(1200, 1200))
    canvas.translate(600, 600)
    canvas.rotate(turn)
    canvas.translate(-600, -600)
    canvas.setFont(font, size)
    for row, line in enumerate(text.splitlines()):
        canvas.drawString(30, y := 1170 - row * size * 1.2, line)
        if words in line:
            left = 30 + canvas.stringWidth(line[: line.index(words)])
            mark(canvas, left, left + canvas.stringWidth(words), y, size)
    canvas.save()
    return file.getvalue()


@pytest.mark.parametrize("style", STRIKES)
def test_struck_out_words_are_not_read(style):
    assert said(AMENDED) != said(s.SPIN_OFF)
    for font, size, turn in (("Helvetica", 8, 0), ("Times-Roman", 11, 90), ("Courier", 7, 180), ("Times-Bold", 9, 270)):
        assert said(marked(AMENDED, OLD, STRIKES[style], font, size, turn)) == said(s.SPIN_OFF), font


@pytest.mark.parametrize("style", OTHER_LINES)
def test_an_underline_or_a_rule_strikes_nothing_out(style):
    for font in ("Helvetica", "Times-Roman", "Courier"):
        assert said(marked(AMENDED, OLD, OTHER_LINES[style], font)) == said(AMENDED)


def test_a_figure_that_is_partly_struck_out_holds_the_memo():
    (reading,) = readings(marked(changed(s.SPIN_OFF, "2) 37", "2) 937"), "93", STRIKES["line"]))
    assert "struck-out" in reading.problems[0].message


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_rotated_page_reads_as_an_upright_one(degrees):
    for order in ("cells", "columns"):
        document = pypdfium2.PdfDocument(memo_pdf(s.SPIN_OFF, order=order))
        for page in document:
            page.set_rotation(degrees)
        assert said(saved(document)) == said(s.SPIN_OFF)


@pytest.mark.parametrize("align", ["MIDDLE", "BOTTOM"])
def test_a_label_may_stand_anywhere_beside_its_value(align):
    style = ParagraphStyle("plain")
    for name, (text, *_) in SPECIMENS.items():
        story = []
        for block in text.split("\n\n"):
            rows = []
            for line in block.splitlines():
                if (found := LABEL.fullmatch(line)) and not (rows and rows[0][0] == "Subject:"):
                    rows.append([found[1], found[2]])
                elif rows:
                    rows[-1][1] += f"<br/>{line}"
                else:
                    story.append(Paragraph(line, style))
            if rows:
                cells = [[Paragraph(cell, style) for cell in row] for row in rows]
                story.append(Table(cells, (95, 250), style=[("VALIGN", (0, 0), (-1, -1), align)], hAlign="LEFT"))
        SimpleDocTemplate(file := io.BytesIO()).build(story)
        assert said(file.getvalue()) == said(text), name


def test_a_scanned_page_is_refused_with_a_tools_name_even_if_it_is_last_or_stamped():
    canvas = Canvas(file := io.BytesIO())
    canvas.drawImage(ImageReader(Image.new("L", (8, 8))), 0, 0, 590, 840)
    canvas.drawString(20, 20, "Scanned at the OCC desk")
    canvas.save()
    for data in (file.getvalue(), joined(memo_pdf(s.SPLIT), file.getvalue())):
        (reading,) = readings(data)
        assert (reading.status, "OCRmyPDF" in reading.problems[0].message) == ("refused", True)

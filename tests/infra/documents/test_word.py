import re
import zipfile
from io import BytesIO

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

import occledger
from support import specimens as s
from support.documents import readings, said, saved
from support.forms import archive
from support.pdfs import LABEL
from support.specimens import SPECIMENS

W = nsdecls("w")


def word(text):
    document, cell = docx.Document(), None
    for line in text.splitlines():
        if found := LABEL.fullmatch(line):
            label, cell = document.add_table(1, 2).rows[0].cells
            label.text, cell.text = found.groups()
        else:
            cell = cell if line else None
            (cell or document).add_paragraph(line)
    return document


def paragraphs(document):
    return [docx.text.paragraph.Paragraph(each, document) for each in document.element.xpath("//w:p")]


def test_every_kind_reads_the_same_from_word():
    for name, (text, *_) in SPECIMENS.items():
        assert said(saved(word(text))) == said(text), name


def test_a_word_file_is_one_file_on_disk_and_in_an_archive(tmp_path):
    (tmp_path / "a.docx").write_bytes(data := saved(word(s.SPLIT)))
    (tmp_path / "b.zip").write_bytes(archive({"memo.docx": data}))
    assert [each.reading.number for each in occledger.read(tmp_path)] == [70010, 70010]


@pytest.mark.parametrize(
    "xml",
    [
        "<w:r {}><w:rPr><w:strike/></w:rPr><w:t>9</w:t></w:r>",
        "<w:r {}><w:rPr><w:dstrike w:val='1'/></w:rPr><w:t>9</w:t></w:r>",
        "<w:r {}><w:rPr><w:vanish/></w:rPr><w:t>9</w:t></w:r>",
        "<w:r {}><w:rPr><w:rStyle w:val='Older'/></w:rPr><w:t>9</w:t></w:r>",
        "<w:del {}><w:r><w:delText>9</w:delText></w:r></w:del>",
        "<w:moveFrom {}><w:r><w:t>9</w:t></w:r></w:moveFrom>",
    ],
)
def test_struck_hidden_and_deleted_words_are_not_read_and_inserted_ones_are(xml):
    document = word(s.SPIN_OFF)
    document.styles.add_style("Old", WD_STYLE_TYPE.CHARACTER).font.strike = True
    document.styles.add_style("Older", WD_STYLE_TYPE.CHARACTER).base_style = document.styles["Old"]
    item = next(each for each in paragraphs(document) if each.text.startswith("2) 37"))
    rest, item.text = item.text.removeprefix("2) 37"), "2) "
    item._p.append(parse_xml(xml.format(W)))
    item._p.append(parse_xml(f"<w:ins {W}><w:r><w:rPr><w:strike w:val='0'/></w:rPr><w:t>37</w:t></w:r></w:ins>"))
    item.add_run(rest)
    assert said(saved(document)) == said(s.SPIN_OFF)


def test_automatic_numbers_are_counted_for_each_list():
    document, lists = word(s.SPIN_OFF), 100
    numbering = document.part.numbering_part.element
    level = "<w:lvl w:ilvl='0'><w:start w:val='1'/><w:numFmt w:val='decimal'/><w:lvlText w:val='%1)'/></w:lvl>"
    numbering.append(parse_xml(f"<w:abstractNum {W} w:abstractNumId='90'>{level}</w:abstractNum>"))
    for each in paragraphs(document):
        if item := re.match(r"(\d)\) (.*)", each.text):
            if item[1] == "1":
                restart = "<w:lvlOverride w:ilvl='0'><w:startOverride w:val='1'/></w:lvlOverride>"
                own = f"w:numId='{(lists := lists + 1)}'><w:abstractNumId w:val='90'/>{restart}"
                numbering.append(parse_xml(f"<w:num {W} {own}</w:num>"))
            each.text = item[2]
            each._p.get_or_add_pPr().append(parse_xml(f"<w:numPr {W}><w:numId w:val='{lists}'/></w:numPr>"))
    assert said(saved(document)) == said(s.SPIN_OFF)


def test_headers_and_text_boxes_are_read_once():
    document = word(s.SPLIT.removeprefix("#70010"))
    document.sections[0].header.paragraphs[0].text = "#70010"
    document.sections[0].footer.paragraphs[0].text = "Business Sensitive"
    table = document.tables[-1]._tbl
    box = f"<w:txbxContent>{table.xml}</w:txbxContent>"
    both = f"<m:AlternateContent xmlns:m='m'><m:Choice>{box}</m:Choice><m:Fallback>{box}</m:Fallback>"
    table.getparent().replace(table, parse_xml(f"<w:p {W}><w:r>{both}</m:AlternateContent></w:r></w:p>"))
    assert said(saved(document)) == said(s.SPLIT)


@pytest.mark.parametrize(
    ("body", "reason"),
    [("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "damaged"), ("<a>", "damaged"), (" " * (21 << 20), "expands")],
    ids=["entities", "cut", "large"],
)
def test_a_word_file_that_is_unsafe_to_parse_is_refused(body, reason):
    with zipfile.ZipFile(file := BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("word/document.xml", body)
    assert reason in readings(file.getvalue())[0].problems[0].message


@pytest.mark.parametrize(("data", "named"), [(b"\xd0\xcf\x11\xe0", ".doc"), (b"{\\rtf1", "Rich Text")])
def test_a_format_that_is_not_read_is_named(data, named):
    assert named in readings(data)[0].problems[0].message

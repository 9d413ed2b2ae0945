"""What a file gives, to compare with the plain text of the same memo."""

import io

import pypdfium2

from occledger.infra.documents.files import MemoFile
from occledger.infra.reader.files import read_file
from support.specimens import terms


def readings(content):
    data = content.encode() if isinstance(content, str) else content
    return [each.reading for each in read_file(MemoFile("memo", data)).each()]


def said(content):
    return [(x.status, [each.message for each in x.problems], x.number, x.date, terms(x)) for x in readings(content)]


def saved(document):
    document.save(file := io.BytesIO())
    return file.getvalue()


def joined(*pdfs):
    whole = pypdfium2.PdfDocument.new()
    for each in pdfs:
        whole.import_pages(pypdfium2.PdfDocument(each))
    return saved(whole)

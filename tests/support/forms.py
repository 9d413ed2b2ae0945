"""Memos as converters and archives leave them."""

import io
import zipfile

from support.pdfs import LABEL


def labels_first(text):
    """Each table's labels, and then its values."""
    top, subject, rest = text.partition("Subject:")
    heading, *paragraphs = rest.split("\n\n")
    for place, paragraph in enumerate(paragraphs):
        rows = [(LABEL.fullmatch(line), line) for line in paragraph.splitlines()]
        labels = [found[1] for found, _ in rows if found]
        paragraphs[place] = "\n".join([*labels, *(found[2] if found else line for found, line in rows)])
    return top + subject + "\n\n".join([heading, *paragraphs])


def archive(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    return file.getvalue()

import pytest

from occledger.infra.reader.copy import Copy
from support import specimens as s
from support.documents import said
from support.specimens import changed

LINES = [line for line in s.SPIN_OFF.splitlines() if line]


def paged(footer, length, page_break):
    pages = [LINES[start : start + length] for start in range(0, len(LINES), length)]
    printed = ("\n".join([*page, footer.format(n=n, of=len(pages))]) for n, page in enumerate(pages, 1))
    return f"\n{page_break}".join(printed)


@pytest.mark.parametrize("page_break", ["\f", ""])
@pytest.mark.parametrize(
    "footer",
    [
        "Business Sensitive",
        "Confidential",
        "Classification: Internal",
        "Harbor Street Securities LLC | Page {n} of {of}",
        "Operations Library {n}/{of}\nThis document is confidential.",
        "Copyright 2024 Harbor Street. All rights reserved.",
        "3/4/24, 9:15 AM Information Memo\nhttps://example.com/memo?number=70001 {n}/{of}",
        "Alder Mills Inc. - Distribution file:///C:/memos/a.html\n{n} of {of} 3/4/2024, 9:15 AM",
    ],
)
def test_a_footer_may_fall_anywhere(footer, page_break):
    for length in range(9, 20):
        assert said(paged(footer, length, page_break)) == said(s.SPIN_OFF), length


@pytest.mark.parametrize("page_break", ["\f", ""])
@pytest.mark.parametrize(
    "line",
    [
        "This adjustment has been cancelled",
        "The board thought better of it.",
        "Postponed to June 5",
        "Rescinded by the issuer",
        "Confidential: the deal was abandoned",
        "Net of a depositary fee",
    ],
)
def test_a_repeated_line_that_could_bear_on_terms_is_kept(line, page_break):
    assert line in Copy(paged(line, 15, page_break)).cased


def test_a_heading_that_a_converter_put_before_the_values_is_passed_over():
    text = changed(s.SPIN_OFF, "CUSIPs: ALD", "CUSIPs:\n\nDisclaimer\n\nALD", 1)
    assert said(text) == said(s.SPIN_OFF)

"""Remove what converters, mail programs and page breaks add to a memo, leaving one line of plain text."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from occledger.infra.reader.rewriting import Edit, Rewritten

_FOREIGN = re.compile(r"â€.|Â[\xa0®]|[^\t\n\x0c\r -~]")
_PLAIN = {
    **dict.fromkeys("‐‑‒–—―−⁃﹘﹣\x96\x97", "-"),
    **dict.fromkeys("‘’‛′´\x91\x92", "'"),
    **dict.fromkeys("“”„″\x93\x94", '"'),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff®™℠©", ""),
    **dict.fromkeys("•●▪◦\uf0b7\x1a", " "),
    **dict.fromkeys("\x0b\x85\u2028\u2029", "\n"),
    **{"×": "x", "\xad": "-", "\ufffd": "?"},
    # UTF-8 that was once taken for Windows-1252.
    **{"â€“": "-", "â€”": "-", "â€™": "'", "â€˜": "'", "â€œ": '"', "â€\x9d": '"', "Â\xa0": " ", "Â®": ""},
}
_MARKUP = re.compile(
    r"""\\(?:text[a-z]{0,2}|math[a-z]{2}|operatorname)\ ?\{(?P<inner>[^{}]{0,200})\}
    |\\(?P<times>times|cdot)\b|\\(?:left|right|quad|qquad|[,;!\ \[\]()]|\\|(?=\r?\n))
    |\\(?P<escaped>[$%&\#.+=-])|\\[*_]
    |\*(?:(?<=[\d)]\*)(?=[\d$(])|(?<=[\d)]\ \*)(?=\ [\d$(]))(?P<star>)|\*\**|__*|``*|\$\$|\|
    |<(?:(?:style|script)\b[^<]{0,20000}</[a-z]{5,6}>|!--[^<>]{0,200}>|!doctype[^<>]{0,200}>)
    |</?(?P<tag>[abipu]|br|em|strong|su[bp]|span|font|div|t[dhr]|table|tbody|thead|li|[ou]l|h[1-6r]|html|head|body|meta
        |pre|center|mark)(?:\s[^<>]{0,300})?/?>
    |&(?P<entity>\#?\w{2,7};)|!\[[^\]\n]{0,200}\]\([^)\n]{0,300}\)|\{,\}""",
    re.VERBOSE,
)
_INLINE_TAGS = {"a", "b", "i", "u", "em", "strong", "span", "font", "mark"}
_LINE_MARKS = re.compile(
    r"[\n\r\f][ \t]{0,40}(?:>[> ]{0,20}|#{1,6} (?!\d{4,6}\b)|[-:=][-:= \t]{2,400}(?=[\r\n]|$)|- (?=\(?\d\d?[.)] ))"
)
_PAGE_MARKS = re.compile(
    r"PAGE\s{1,3}\d{1,3}(?:\s{1,3}OF\s{1,3}\d{1,3}\b|(?=[ \t]{0,9}[\r\n\f]))"
    r"|THE\s{1,9}FOUNDATION\s{1,9}FOR\s{1,9}SECURE\s{1,9}MARKETS"
)
# In two columns, the first line of a value may stand between the halves of its label.
_SPLIT_LABEL = re.compile(
    r"[\n\f] {0,40}(NEW DELIVERABLE|DELIVERABLE PER|DELIVERABLE|NUMBER OF|CONTRACTS?|SETTLEMENT|UNDERLYING|STRIKE|NEW"
    r"|EFFECTIVE|OPTIONS?|FUTURES)[ \t]{1,60}[^\s][^\n]{0,200}\n\s{0,40}"
    r"(PER CONTRACT:?|(?:CONTRACTS?|MULTIPLIER|ALLOCATION|SECURITY|DIVISOR|PRICES|DATE|SYMBOLS?):)"
)
_WRAPPED = re.compile(
    r"(?:NEW )?DELIVERABLE PER CONTRACT:?|(?:NUMBER OF CONTRACTS|(?:CONTRACTS?|NEW) MULTIPLIER|SETTLEMENT ALLOCATION"
    r"|UNDERLYING SECURITY|STRIKE DIVISOR|(?:STRIKE|SETTLEMENT) PRICES|EFFECTIVE DATE|(?:OPTIONS?|FUTURES) SYMBOLS?):"
)
_LABEL_GOES_ON = re.compile(
    r"[ \t]*(?:[A-Z]+ ){0,2}(?:MULTIPLIER|SYMBOLS?|DATE|PRICES?|DIVISOR|ADJUSTMENT|DELIVERABLE)"
)
_LINE = re.compile(r"[^\s][^\r\n]*")
_SPACES = re.compile(r"  +")
_BREAKS = str.maketrans("\t\n\r\f", "    ")


def flatten(original: str) -> Rewritten:
    """The memo as one line of ASCII with single spaces."""
    copy = Rewritten(original)
    copy.edit((*found.span(), _plain(found[0])) for found in _FOREIGN.finditer(original))
    copy.edit((*found.span(), _unmarked(found)) for found in _MARKUP.finditer(copy.text))
    copy.edit((found.start() + 1, found.end(), "") for found in _LINE_MARKS.finditer(copy.text))
    if "\f" in copy.text:
        copy.edit(_running_heads(copy.text))
    copy.edit((*found.span(), " ") for found in _PAGE_MARKS.finditer(copy.text.upper()))
    copy.edit(_rejoined_labels(copy.text.upper()))
    copy.text = copy.text.translate(_BREAKS)
    copy.edit((*found.span(), " ") for found in _SPACES.finditer(copy.text))
    return copy


def _plain(foreign: str) -> str:
    if foreign in _PLAIN:
        return _PLAIN[foreign]
    if foreign.isspace():
        return " "
    # A fraction or a footnote's raised digit must not become part of a quantity.
    if foreign.isnumeric() and not foreign.isdecimal():
        return "?"
    letters = unicodedata.normalize("NFKD", foreign).encode("ascii", "ignore").decode()
    return letters if letters and letters.isprintable() else "?"


def _unmarked(found: re.Match[str]) -> str:
    match found.lastgroup:
        case "inner" | "escaped":
            return found[found.lastgroup].replace("\\", "")
        case "times" | "star":
            return " x "
        case "tag":
            return "" if found["tag"] in _INLINE_TAGS else "\n"
        case "entity":
            return _FOREIGN.sub(lambda foreign: _plain(foreign[0]), html.unescape(found[0]))
    if found[0] == "{,}":
        return ","
    return "" if found[0][0] in "*_`" else " "


def _running_heads(text: str) -> Iterator[Edit]:
    """Page numbers, and lines that recur at the top or the foot of pages."""
    edges: list[tuple[int, str, re.Match[str]]] = []
    start = 0
    for number, page in enumerate(text.split("\f"), 1):
        lines = list(_LINE.finditer(text, start, start + len(page)))
        edges += [(number, line[0].strip(), line) for line in (lines if len(lines) < 5 else lines[:2] + lines[-2:])]
        start += len(page) + 1
    counts = Counter(words for _, words, _ in edges)
    for number, words, line in edges:
        # Options and futures repeat their terms word for word, so only OCC's own name marks a letterhead.
        letterhead = counts[words] > 1 and re.search(r"(?i)^(?:the )?options clearing|theocc\.com|^OCC$", words)
        if letterhead or words.strip("- ") == str(number):
            yield (*line.span(), "")


def _rejoined_labels(upper: str) -> Iterator[Edit]:
    at = 0
    while found := _SPLIT_LABEL.search(upper, at):
        at = found.end(1)
        label = f"{found[1]} {found[2]}"
        if _WRAPPED.fullmatch(label) and not _LABEL_GOES_ON.match(upper, at, at + 100):
            between = upper[at : found.start(2)]
            if not between.lstrip().startswith(("PER", "ALLOCATION", "CONTRACT")):
                yield (*found.span(1), label.rstrip(":") + ":")
                yield (*found.span(2), "")

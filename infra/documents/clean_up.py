"""Remove what converters, mail programs and page breaks add to a memo, leaving one line of plain text."""

import html
import re
import unicodedata
from collections.abc import Iterator

from occledger.infra.documents.pages import PAGE_NUMBER, HouseStyle, running_heads
from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.rewriting import Edit, Rewritten

# "é", or a character of UTF-8 that was taken for Windows-1252
_FOREIGN = pattern(r"[^\t\n\x0c\r -~]((?<=â)€. | (?<=Â)[\xa0®])?")
_PLAIN = {
    **dict.fromkeys("‐‑‒–—―−⁃﹘﹣\x96\x97", "-"),
    **dict.fromkeys("‘’‛′´\x91\x92", "'"),
    **dict.fromkeys("“”„″\x93\x94", '"'),
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff®™℠©", ""),
    **dict.fromkeys("•●▪◦\uf0b7\x1a", " "),
    **dict.fromkeys("\x0b\x85\u2028\u2029", "\n"),
    **{"×": "x", "→": "->", "\xad": "-", "\ufffd": "?"},
    # UTF-8 that was once taken for Windows-1252.
    **{"â€“": "-", "â€”": "-", "â€™": "'", "â€˜": "'", "â€œ": '"', "â€\x9d": '"', "Â\xa0": " ", "Â®": ""},
}
_TAG = "[abipu]|br|em|strong|su[bp]|span|font|div|t[dhr]|table|tbody|thead|li|[ou]l|h[1-6r]|html|head|body|meta"
# "<td>", and the rest of what LaTeX, Markdown and HTML add
_MARKUP = pattern(rf"""
    \\(text[a-z]{{0,2}} | math[a-z]{{2}} | operatorname) ?\{{(?P<inner>[^{{}}]{{0,200}})\}}  # LaTeX
    | \\(?P<times>times|cdot)\b | \\(left | right | quad | qquad | [,;! \[\]()] | \\ | (?=\r?\n))
    | \\(?P<escaped>[$%&#.+=-]) | \\[*_] | \\(begin|end)\{{[a-z*]{{1,12}}\}} | &(?==) | \{{,\}}
    | \*((?<=[\d)]\*)(?=[\d$(]) | (?<=[\d)] \*)(?= [\d$(]))(?P<star>)  # a star between figures multiplies
    | \*\** | __* | ``* | \$\$ | \| | !\[[^\]\n]{{0,200}}\]\([^)\n]{{0,300}}\)  # Markdown
    | (?<=[a-z]{{2}})<sup>[\d*]{{1,2}}</sup>  # HTML
    | <((style|script)\b[^<]{{0,20000}}</[a-z]{{5,6}}> | !--[^<>]{{0,200}}> | !doctype[^<>]{{0,200}}>)
    | </?(?P<tag>{_TAG}|pre|center|mark)(\s[^<>]{{0,300}})?/?> | &(?P<entity>#?\w{{2,7}};)
""")
# "<"
_MARKUP_START = pattern(r"[\\*_`$|<&!{]")
_INLINE_TAGS = {"a", "b", "i", "u", "em", "strong", "span", "font", "mark"}
# "\n> > ": a mail's quoting, a Markdown heading, a ruled line, or a bullet before a number
_LINE_MARKS = pattern(r"""
    [\n\r\f][ \t]{0,40}(>[> ]{0,20} | #{1,6} (?!\d{4,6}\b) | [-:=][-:= \t]{2,400}(?=[\r\n]|$) | - (?=\(?\d\d?[.)] ))
""")
# "Shares*"
_FOOTNOTE_MARK = pattern(r"\*(?<=[A-Za-z)]\*)(?!\*)")
# "Shares¹"
_RAISED_MARK = pattern(r"[¹²³](?<=[a-z]{2}.)")
# "$2 \\times 3$": dollar signs around LaTeX are no money.
_MATH = pattern(r"\$(?<![\\$]\$)(?=[^$\n]{0,40}\\)([^$\\\n] | \\.){1,200}\$(?![\d$])")
# "two  spaces"
_SPACES = pattern("  +")
_BREAKS = str.maketrans("\t\n\r\f", "    ")


def flatten(original: str, style: HouseStyle) -> Rewritten:
    """The memo as one line of ASCII with single spaces."""
    copy = Rewritten(original)
    if not original.isascii():
        copy.edit((*found.span(), "") for found in _RAISED_MARK.finditer(original))
    copy.edit((*found.span(), _plain(found[0])) for found in _FOREIGN.finditer(copy.text))
    if "\\t" in copy.text:
        copy.edit((at, at + 1, "") for found in _MATH.finditer(copy.text) for at in (found.start(), found.end() - 1))
    if "*" in copy.text and _FOOTNOTE_MARK.search(copy.text):
        copy.edit((*found.span(), "\nNote: ") for found in style.footnote.finditer(copy.text))
    copy.edit(_markup(copy.text))
    copy.edit((found.start() + 1, found.end(), "") for found in _LINE_MARKS.finditer(copy.text))
    copy.edit(running_heads(copy.text.upper(), style))
    for mark in (PAGE_NUMBER, style.slogan):
        copy.edit((*found.span(), " ") for found in mark.finditer(copy.text.upper()))
    copy.text = copy.text.translate(_BREAKS)
    copy.edit((*found.span(), " ") for found in _SPACES.finditer(copy.text))
    return copy


def _markup(text: str) -> Iterator[Edit]:
    position = 0
    while mark := _MARKUP_START.search(text, position):
        found = _MARKUP.match(text, mark.start())
        position = found.end() if found else mark.end()
        if found:
            yield (*found.span(), _unmarked(found))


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

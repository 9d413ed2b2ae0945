"""A saved copy of OCC's RSS feed of Information Memos. Nothing that it refers to is ever fetched."""

import datetime as dt
import html
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple
from urllib.parse import unquote_plus
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from occledger.domain.errors import BadInput, FileRefused
from occledger.domain.market.days import day_in
from occledger.infra.sheets.encodings import encoding_of

_MARKUP = re.compile(r"[\s\ufeff]*<")
# A browser that shows the feed puts this sentence above it, and it is copied along.
_BROWSERS_NOTE = re.compile(r"\A[\s\ufeff]*This XML file does not appear[^<]{0,200}")
_DECLARED = re.compile(rb"<\?xml[^>]* encoding=[\"']([\w-]{1,30})")
_DECLARATION = re.compile(r"\A<\?xml[^>]*>")
# It also shows & bare, as in S&P.
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)", re.S)
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
# "#59218"
_NUMBERED = re.compile(r"(?:#\s*([0-9]{1,9})\b[\s:-]*(.*)|([0-9]{1,9}))")
_LINKED = re.compile(r"[?&]number=\s*([0-9]{1,9})\b")
_MODIFIED = re.compile(r"[?&]lastModifiedDate=([0-9/]{8,10})")
# OCC dates its memos in Chicago, where the evening is already the next day in UTC.
_CHICAGO = dt.timezone(dt.timedelta(hours=-6))


class Item(NamedTuple):
    """A memo as the feed, or a row of an export, lists it."""

    where: str
    number: int
    # As YYYY-MM-DD where the feed gives a day, and otherwise as the file has it.
    posted: str
    title: str


def markup_in(content: bytes) -> str | None:
    """The text of a file that is XML or HTML, and so no spreadsheet."""
    start = content[:2000]
    if b"<" not in start or start.startswith(b"PK"):
        return None
    encoding, is_guess = encoding_of(io.BytesIO(content))
    # An editor that saves the file again leaves its declaration as it was, so that only settles a guess.
    if is_guess and (declared := _DECLARED.search(start)):
        with suppress(LookupError, ValueError):
            content, encoding = content.decode(declared[1].decode()).encode(), "utf-8"
    text = _BROWSERS_NOTE.sub("", content.decode(encoding, errors="replace"))
    return text.strip("\ufeff\x1a\0 \t\r\n\xa0") if _MARKUP.match(text) else None


def items(text: str, name: str) -> Iterator[Item]:
    repaired = _BARE_AMPERSAND.sub(lambda match: match[1] or "&amp;", _DECLARATION.sub("", text))
    try:
        feed = fromstring(repaired, forbid_dtd=True)
    except DefusedXmlException:
        raise FileRefused(f"{name} declares a document type, which OCC's feed does not: save it as XML") from None
    except ParseError as error:
        raise FileRefused(f"{name} is not a whole RSS feed ({error}): save it again, as XML") from None
    if _name(feed) != "rss":
        raise FileRefused(f"{name} is neither OCC's RSS feed nor an export of its memo search")
    for place, item in enumerate((each for each in feed.iter() if _name(each) == "item"), 1):
        yield _item(f"{name}, item {place}", item)


def _item(where: str, item: Element) -> Item:
    fields = {_name(each): tidy("".join(each.itertext())) for each in reversed(item)}
    heading, link = fields.get("title", ""), unquote_plus(fields.get("link") or fields.get("guid", ""))
    numbered, linked = _NUMBERED.fullmatch(heading), _LINKED.search(link)
    numbers = {int(each) for each in (numbered and (numbered[1] or numbered[3]), linked and linked[1]) if each}
    if len(numbers) != 1:
        fault = "its title and its link give different memo numbers" if numbers else "it gives no memo number"
        raise BadInput(f"{where} ({heading[:40]!r}): {fault}")
    parts = (numbered[2] if numbered else heading, _TAG.sub(" ", html.unescape(fields.get("description", ""))))
    title = tidy(" ".join(dict.fromkeys(filter(None, parts))))
    return Item(where, numbers.pop(), _posted(fields.get("pubdate", ""), link), title)


def _posted(published: str, link: str) -> str:
    days = []
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(published)
        is_a_bare_day = moment.tzinfo is None or moment.time() == dt.time.min
        days.append((moment if is_a_bare_day else moment.astimezone(_CHICAGO)).date())
    # No memo is changed before it is posted, and the link gives that day by OCC's own clock.
    with suppress(BadInput):
        if (modified := _MODIFIED.search(link)) and (day := day_in(modified[1])):
            days.append(day)
    return min(days).isoformat() if days else published


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2].lower()


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").split())

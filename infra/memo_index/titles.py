"""The symbols that the title of a memo names. Most titles are all capitals, so only a symbol's place marks it."""

import re

from occledger.domain.market.roots import ROOT, bare

_SYMBOL = r"[0-9]?[A-Z][A-Z0-9]{0,6}(?:\.[A-Z])?\b"
# A list that wrapped onto a second line may have lost a slash. A word with a digit in it is no English word.
_LIST = rf"{_SYMBOL}(?:\s*(?:[/,&;]|\b(?i:and)\b)\s*{_SYMBOL}|\s+(?=[A-Z]*[0-9]){_SYMBOL})*"
_LABELLED = re.compile(rf"(?i:SYMBOLS?\s*:|(?:OPTIONS?|FUTURES?|NEW) SYMBOLS? (?!CHANGE|CONSOLIDATION))\s*({_LIST})")
_RENAMED = re.compile(rf"(?<![\w/])({_LIST})\s+(?i:remain(?:s|ed)?|bec[ao]mes?|changes to)\s+(?=({_LIST}))")
_UNLABELLED = re.compile(rf"\(({_LIST})\)|\b([0-9]?[A-Z]+[0-9][A-Z]?)\b|^({_LIST}) Options - ")
# TBA has been a ticker, and only a new symbol can be unknown.
_UNKNOWN = re.compile(r"(?i)\bto be (?:determined|announced)\b|\bnew symbols?\s*:?\s*TB[AD]\b|\bN/A\b|\bunchanged\b")
_UPDATE = re.compile(r"\b(?:update|correction|repost|revised)\b", re.IGNORECASE)


def symbols_in(title: str) -> tuple[str, ...]:
    known = _UNKNOWN.sub("?", title)
    matches = sorted((*_LABELLED.finditer(known), *_RENAMED.finditer(known)), key=re.Match.start)
    lists = [each for match in matches or _UNLABELLED.finditer(known) for each in match.groups() if each]
    symbols = (bare(symbol) for each in lists for symbol in re.findall(_SYMBOL, each) if symbol != "AND")
    return tuple(dict.fromkeys(symbol for symbol in symbols if ROOT.fullmatch(symbol)))


def is_update(title: str) -> bool:
    return bool(_UPDATE.search(title))

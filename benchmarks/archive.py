"""A seeded archive of fictional memos, with the answers that a naive model gives for it."""

import datetime as dt
import json
import random
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from support.histories import Issuer, Memo, Model
from support.pdfs import memo_pdf

MEMO_BYTES = 5000
QUESTIONS = 4000
LATE_MEMOS = 40
FIRST_NUMBER = 30001
_NOTICES, _WITH_FUTURES = 0.2, 0.25

_BACKGROUND = (
    "The board of the company met last quarter and approved the transaction that this memo describes.",
    "Holders of record will receive a statement from the transfer agent, and need take no action of their own.",
    "The company's shares are listed on a national exchange, and trade there in the regular way.",
    "The firm makes industrial sensors, and sells them through dealers in some forty countries.",
    "A registration statement with further particulars is on file with the regulator.",
    "The tax treatment depends on each holder's circumstances, on which this memo offers no view.",
    "Members should pass this notice to every office that keeps accounts in these contracts.",
    "The company has said that its management and its head office will stay as they are.",
)
_SMALL_PRINT = (
    "This summary is fictional, and was generated to measure how fast a ledger can take memos in.",
    "It describes no real company, and nobody should trade on it or pass it to a customer.",
    "A real memo ends with several paragraphs on its standing, and on whom to call with questions.",
    "Those paragraphs are about as long as these, and a reader has to get through them just the same.",
)


@dataclass(frozen=True)
class Archive:
    folder: Path

    @property
    def texts(self) -> Path:
        return self.folder / "text"

    @property
    def pdfs(self) -> Path:
        return self.folder / "pdf"

    @property
    def late(self) -> Path:
        """Memos on further issuers, to add one at a time."""
        return self.folder / "late"

    def questions(self) -> list[Any]:
        """Each is a root, a day, and the model's answer: an error code, or the basis and the basket's parts."""
        return list(json.loads((self.folder / "questions.json").read_text()))


def generate(folder: Path, size: int, seed: int = 1) -> Archive:
    archive, rng = Archive(folder), random.Random(seed)
    if (folder / "questions.json").exists():
        return archive
    tickers = _tickers(rng)
    cohorts = _cohorts(rng, tickers, round(size * (1 - _NOTICES)))
    written = sorted((memo for cohort in cohorts for memo in cohort), key=lambda memo: memo.date)
    late = [memo for cohort in _cohorts(rng, tickers, LATE_MEMOS) for memo in cohort]
    for number, memo in enumerate([*written, *late], FIRST_NUMBER):
        memo.number = number
    texts = [_dressed(memo.text(), rng) for memo in written]
    texts += [_notice(number, rng.choice(written), rng) for number in range(90001, 90001 + size - len(texts))]
    rng.shuffle(texts)
    _save(archive.texts, "txt", (text.encode() for text in texts))
    _save(archive.late, "txt", (_dressed(memo.text(), rng).encode() for memo in late))
    with ProcessPoolExecutor() as pool:
        _save(archive.pdfs, "pdf", pool.map(memo_pdf, texts, chunksize=100))
    (folder / "questions.json").write_text(json.dumps([_question(rng, cohorts) for _ in range(QUESTIONS)]))
    return archive


def _tickers(rng: random.Random) -> Iterator[str]:
    # Z keeps them from spelling a word of the format.
    names = ["".join(letters) + "Z" for letters in product(ascii_uppercase, repeat=4)]
    return iter(rng.sample(names, 100_000))


def _cohorts(rng: random.Random, tickers: Iterator[str], size: int) -> list[list[Memo]]:
    """Issuers in pairs. One buyer may take both over, years apart, and so be handed the same root twice."""
    cohorts: list[list[Memo]] = []
    while size > 0:
        buyer = next(tickers)
        first = Issuer(rng, tickers, dt.date(rng.randint(2011, 2016), 1, 2), buyer)
        cohorts.append([*first.memos, *Issuer(rng, tickers, first.day + dt.timedelta(days=400), buyer).memos])
        size -= len(cohorts[-1])
    return cohorts


def _question(rng: random.Random, cohorts: list[list[Memo]]) -> list[Any]:
    model = Model(rng.choice(cohorts))
    root = rng.choice(model.roots())
    day = rng.choice(model.days(root))
    answer = model.answer(root, day)
    return [root, day.isoformat(), answer if isinstance(answer, str) else [answer[0], sorted(answer[1])]]


def _dressed(text: str, rng: random.Random) -> str:
    """The memo at a real one's length: with futures, where the issuer has them, a background and small print."""
    text = text.partition("Disclaimer")[0]
    ticker = re.search(r"Option Symbol: ([A-Z]+)", text)
    if ticker and "Contract Adjustment" in text and random.Random(ticker[1]).random() < _WITH_FUTURES:
        text = _with_futures(text)
    text += "Background\n\n" + _prose(rng, _BACKGROUND, 1200) + "Disclaimer\n\n"
    return text + _prose(rng, _SMALL_PRINT, MEMO_BYTES - len(text))


def _with_futures(text: str) -> str:
    heading, _, terms = text.partition("Contract Adjustment\n")
    symbols = re.search(r"Option Symbol: (\w+)\n(?:New Symbol: (\w+)\n)?", heading)
    assert symbols

    def as_futures(words: str) -> str:
        def future(root: re.Match[str]) -> str:
            return f"{root[1]}{min(int(root[2] or 0) + 1, 9)}D"

        lines = words.replace("Option Symbol", "Futures Symbol").replace("Strike prices", "Settlement prices")
        lines = lines.replace("Strike Prices", "Settlement Prices").replace(
            "Strike Divisor", "Settlement Price Divisor"
        )
        named = r"(?m)(?:(?<=Symbol: )|(?<=changes to )|(?<=remains )|^)([A-Z]{4}Z)(\d?)\b"
        return re.sub(named, future, lines)

    heading = heading.replace(symbols[0], symbols[0] + as_futures(symbols[0]))
    return f"{heading}Contract Adjustment - Options\n{terms}Contract Adjustment - Futures\n{as_futures(terms)}"


def _notice(number: int, about: Memo, rng: random.Random) -> str:
    text = (
        f"#{number}\n\nDate: {about.date:%B %d, %Y}\n\nSubject: Example Corp. - Broker-To-Broker Settlement\n"
        f"Option Symbol: {about.old}\n\nExercises will settle directly between members until further notice.\n\n"
    )
    return _dressed(text, rng)


def _prose(rng: random.Random, sentences: tuple[str, ...], length: int) -> str:
    prose = ""
    while len(prose) < length - 150:
        prose += " ".join(rng.sample(sentences, 3)) + "\n\n"
    return prose


def _save(folder: Path, suffix: str, contents: Iterator[bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for place, content in enumerate(contents):
        (folder / f"{place:06}.{suffix}").write_bytes(content)

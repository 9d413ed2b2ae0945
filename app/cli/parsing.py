"""Arguments reach a command as typed, except for the wildcards that the shells of Windows leave to the program."""

import glob
import os
from itertools import pairwise
from typing import Any

from typer.core import TyperGroup

from occledger.cli.common import tell
from occledger.domain.market.days import in_words, understood

_IS_WINDOWS = os.name == "nt"
_DAYS = ("DATE", "TIME")


class Commands(TyperGroup):
    # Typer's classes of command and context differ between its releases.
    def main(self, *args: Any, **options: Any) -> Any:
        # Typer would rewrite $, %, ~ and wildcards everywhere, even in a password or a reason.
        return super().main(*args, **{**options, "windows_expand_args": False})

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        return name, command, _arranged(command, rest)


def _arranged(command: Any, words: list[str]) -> list[str]:
    """The options, and then the arguments behind `--`, where a symbol that starts with a dash is safe."""
    if command is None or not words:
        return words
    if isinstance(command, TyperGroup):
        return [words[0], *_arranged(command.commands.get(words[0]), words[1:])]
    take_values = {
        name: each.metavar
        for each in command.params
        if each.param_type_name == "option" and not (each.is_flag or each.count)
        for name in each.opts
    }
    options: list[str] = []
    arguments: list[str] = []
    remaining = iter(_with_whole_days(words, {name for name, kind in take_values.items() if kind in _DAYS}))
    for word in remaining:
        if word == "--":
            arguments += remaining
        elif word in take_values:
            if (value := next(remaining, None)) is None:
                return [*options, word]
            options += word, value
        else:
            (options if _is_option(word) else arguments).append(word)
    for name, value in (*pairwise(options), *(each.partition("=")[::2] for each in options)):
        if take_values.get(name) in _DAYS and (day := understood(value)):
            tell(f"{name} {value} is taken as {in_words(day)} ({day})")
    if _IS_WINDOWS and _takes_files(command):
        arguments = [name for each in arguments for name in _matching(each)]
    return [*options, "--", *arguments]


def _with_whole_days(words: list[str], take_days: set[str]) -> list[str]:
    """The shell makes three words of `--on Nov 3, 2016`."""
    for at, word in enumerate(words):
        day = " ".join(words[at + 1 : at + 4])
        if word in take_days and ":" not in day and understood(day):
            return [*words[: at + 1], day, *_with_whole_days(words[at + 4 :], take_days)]
    return words


def _is_option(word: str) -> bool:
    if not word.startswith("-") or word == "-":
        return False
    if word.startswith("--") or len(word) == 2:
        return True
    from occledger.domain.market.symbols import looks_like_option

    # Fidelity writes a contract as -SNH160115P12.5.
    return not looks_like_option(word)


def _takes_files(command: Any) -> bool:
    shown = " ".join(each.metavar or "" for each in command.params if each.param_type_name == "argument")
    return "PATH" in shown or "FILE" in shown


def _matching(pattern: str) -> list[str]:
    """No name on Windows holds * or ?, but many hold brackets. A pattern that matches nothing is refused later."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern]
    return sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)) or [pattern]  # noqa: PTH207

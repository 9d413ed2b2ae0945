import re

import typer
from typer.testing import CliRunner

from occledger.cli import app


def listed():
    shown = CliRunner().invoke(app, ["--help"], terminal_width=78).output
    return re.findall(r"(?m)^  ([a-z]+) +(.*)", shown[shown.index("Getting started:") :])


def test_help_lists_every_command_under_exactly_one_job():
    assert sorted(name for name, _ in listed()) == sorted(typer.main.get_command(app).commands)


def test_no_summary_is_cut_short_in_an_ordinary_terminal():
    assert [name for name, summary in listed() if summary.endswith("...")] == []

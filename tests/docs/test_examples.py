"""Runs the manual. Each page starts in a folder that holds the samples where a clone does.

The README and the walk-throughs make their own ledger, as a new user must. Other pages start with the samples in one.
A `console` block's output must match, where `...` stands for anything. A `python` block must run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import occledger
from occledger.cli import app

PROJECT = Path(__file__).parents[2]
PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)^```(console|python)\n(.*?)^```$")
COMMAND = re.compile(r"(?ms)^\$ (.*?[^\\])\n(.*?)(?=^\$ |\Z)")
RUNNABLE = [page for page in PAGES if BLOCK.search(page.read_text())]
FROM_A_FRESH_CLONE = {"README.md", "walkthroughs.md"}


def name_of(page):
    return page.name


def output_of(command):
    if re.fullmatch(r"occledger [^|&;<>$*`\\]*", command):
        # The same, without the second that a new process costs.
        return CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False).output
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    ran = subprocess.run(["bash", "-c", command], env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return ran.stdout


def matches(shown, output):
    pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("..."))
    return re.fullmatch(".*?".join(pieces), " ".join(output.split()))


@pytest.mark.parametrize("page", RUNNABLE, ids=name_of)
def test_the_examples_give_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(PROJECT / "app/samples", "app/samples")
    if page.name not in FROM_A_FRESH_CLONE:
        with occledger.Ledger(actor="ana") as ledger:
            ledger.ingest("app/samples")
    names = {}
    for language, block in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
            continue
        assert block.startswith("$ ")
        for command, shown in COMMAND.findall(block):
            output = output_of(command)
            assert matches(shown, output), f"$ {command}\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], anchor


def test_the_readme_puts_the_command_on_the_path_before_it_uses_it():
    readme = (PROJECT / "README.md").read_text()
    first_use = re.search(r"(?m)^(\$ )?occledger ", readme[readme.index("```") :]).start() + readme.index("```")
    assert readme.index("make demo") < readme.index(". .venv/bin/activate") < first_use
    targets = re.findall(r"(?m)^([a-z]+):", (PROJECT / "Makefile").read_text())
    assert set(re.findall(r"(?m)^make (\w+)", readme)) <= set(targets)


def test_every_command_has_an_example_and_a_line_in_the_manual():
    manual = (PROJECT / "docs/commands.md").read_text()
    for name, command in typer.main.get_command(app).commands.items():
        assert f"occledger {name}" in command.epilog
        assert f"| `{name}" in manual


def test_every_public_name_is_in_the_manual():
    manual = (PROJECT / "docs/commands.md").read_text()
    methods = [name for name in dir(occledger.Ledger) if not name.startswith("_")]
    assert [name for name in (*occledger.__all__, *methods) if not re.search(rf"`{name}\b", manual)] == []

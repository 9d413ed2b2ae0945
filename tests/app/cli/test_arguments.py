import pytest
import typer

from occledger.cli import app
from occledger.cli.parsing import Commands
from support.memos import SAMPLES

SYMBOL = "-SNH160115P12.5"


@pytest.fixture
def sample_db(new_db, cli):
    db = new_db()
    assert cli("ingest", SAMPLES, "--db", db).code == 0
    return db


def commands_that_take_a_symbol():
    return [
        name
        for name, command in typer.main.get_command(app).commands.items()
        if any(
            each.param_type_name == "argument" and each.metavar.strip("[].") in ("ROOT", "SYMBOL", "QUERY")
            for each in command.params
        )
    ]


@pytest.mark.parametrize("command", commands_that_take_a_symbol())
def test_a_symbol_with_a_leading_dash_is_an_argument(cli, sample_db, tmp_path, command):
    if command == "evidence":
        assert cli(command, SYMBOL, "-o", tmp_path / "pack.zip", "--db", sample_db).code == 0
        return
    more = {"diff": ("--from", "2015-12-01"), "cancel": ("--reason", "withdrawn")}.get(command, ())
    dashed, dotted = (cli(command, "--json", each, *more, "--db", sample_db) for each in (SYMBOL, ".SNH160115P12.5"))
    assert dashed.code in (0, 1), dashed.err
    assert (dashed.code, dashed.out.replace(SYMBOL, ".SNH160115P12.5")) == (dotted.code, dotted.out)


@pytest.mark.parametrize("symbol", ["-hpq160115p12.5", "-oxy160115c50"])
def test_a_symbol_may_start_like_a_short_option(cli, sample_db, symbol):
    assert symbol[1:4].upper() in cli("audit", symbol, "--json", "--db", sample_db).json["error"]["message"]


@pytest.mark.parametrize(
    ("words", "said"),
    [(["--jsno"], "No such option"), (["-json"], "No such option"), (["-x"], "No such option"), (["--on"], "requires")],
)
def test_a_mistyped_option_beside_a_symbol_is_a_usage_error(cli, sample_db, words, said):
    ran = cli("deliverable", "--db", sample_db, SYMBOL, *words)
    assert ran.code == 2
    assert said in ran.err


def test_a_subcommand_gets_its_symbols_and_values_as_typed():
    outer, inner, got = typer.Typer(cls=Commands), typer.Typer(), []
    outer.add_typer(inner, name="watch")

    @inner.command()
    def add(roots: list[str], note: str = ""):
        got.append((roots, note))

    outer(["watch", "add", "A", SYMBOL, "--note", SYMBOL, "-", "--", "--note"], standalone_mode=False)
    assert got == [(["A", SYMBOL, "-", "--note"], SYMBOL)]

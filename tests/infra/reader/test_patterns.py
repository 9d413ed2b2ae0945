import ast
import importlib
import re
from pathlib import Path

import pytest

from occledger.infra import documents, reader
from occledger.infra.documents.patterns import pattern


def modules():
    for package in (documents, reader):
        folder = Path(package.__file__).parent
        for path in sorted(folder.rglob("[a-z]*.py")):
            yield ".".join((package.__name__, *path.relative_to(folder).with_suffix("").parts)), path.read_text("utf-8")


def patterns_in(node):
    """The patterns that are written out, and not built in a function or from the rows of a table."""
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "pattern":
        yield node
    elif not isinstance(node, ast.FunctionDef | ast.ListComp):
        for child in ast.iter_child_nodes(node):
            yield from patterns_in(child)


def test_every_pattern_matches_the_example_above_it():
    checked, faults = 0, []
    for name, source in modules():
        lines = source.split("\n")
        for call in patterns_in(ast.parse(source)):
            compiled = eval(ast.unparse(call), vars(importlib.import_module(name)))
            quoted = re.match(r' *# ("(?:\\.|[^"\\])+")', lines[call.lineno - 2])
            example = ast.literal_eval(quoted[1]) if quoted else ""
            if not any(found[0] for text in (example, example.upper()) for found in compiled.finditer(text)):
                faults.append(f"{name}:{call.lineno} {example!r}")
            checked += 1
    assert not faults
    assert checked > 150


def test_no_pattern_goes_without_an_example_by_being_compiled_directly():
    direct = {name.rpartition(".")[2] for name, source in modules() if "re.compile(" in source}
    assert direct == {"patterns", "correction_file"}


@pytest.mark.parametrize(
    ("source", "standard"),
    [
        ("(A | B) C", "(?:A|B) C"),
        ("(A |B )?(?P<c>C)", "(?:A |B )?(?P<c>C)"),
        ("\n    A  # first\n    | B\n    [ ]C\n", "A|B[ ]C"),
        (r"\([( | ]\| # ?", r"\([( | ]\| # ?"),
    ],
)
def test_layout_is_dropped_and_plain_brackets_only_group(source, standard):
    assert pattern(source).pattern == standard

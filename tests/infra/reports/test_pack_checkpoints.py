import io
import json
import runpy
import sys
import zipfile

import pytest

from occledger import Ledger, to_json
from occledger.domain.errors import FileRefused
from support.editing import DAY
from support.memos import SAMPLES

ACCEPTED = {
    "notes": lambda line: f"# year end, Zoë\n{line}  # signed\n// again\n{line}\n#".encode(),
    "a note in a code page": lambda line: f"# Zoë\r\n{line}\r\n\x1a".encode("cp1252"),
    "old line ends": lambda line: f"# note\r{line}\r".encode(),
    "a mark for each append": lambda line: f"{line}\r\n".encode("utf-8-sig") * 2,
    "no line ends": lambda line: line.encode() * 2,
    "an indented list": lambda line: json.dumps([json.loads(line)] * 2, indent=2).encode(),
    "numbers as text": lambda line: json.dumps({key: str(each) for key, each in json.loads(line).items()}).encode(),
    "the empty ledger's too": lambda line: (json.dumps({"position": 0, "hash": "0" * 64}) + line).encode(),
    **{
        name: lambda line, name=name: f"# note\n{line}\n".encode(name) * 2
        for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
}


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    folder, file = tmp_path_factory.mktemp("pack"), io.BytesIO()
    with Ledger(folder / "ledger.db", actor="ana") as ledger:
        ledger.ingest(SAMPLES / "46275-snh.txt")
        ledger.evidence("DHC1", file, on=DAY)
        zipfile.ZipFile(file).extractall(folder)
        ledger.export(folder / "all.jsonl")
        yield ledger, folder


@pytest.fixture
def check(packed, tmp_path, monkeypatch, capsys):
    def run(content):
        (tmp_path / "kept").write_bytes(content)
        monkeypatch.setattr(sys, "argv", ["check.py", str(packed[1] / "all.jsonl"), str(tmp_path / "kept")])
        try:
            runpy.run_path(str(packed[1] / "check.py"))
        except SystemExit as failure:
            return failure.code
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("form", ACCEPTED)
def test_the_pack_checks_every_file_of_checkpoints_that_verify_accepts(packed, check, tmp_path, form):
    ledger, head = packed[0], packed[0].checkpoint()
    line = json.dumps(to_json(head))
    assert "matches every checkpoint" in check(ACCEPTED[form](line))
    assert ledger.verify(tmp_path / "kept").ok
    assert "differs from its checkpoint" in check(ACCEPTED[form](line.replace(head.hash, "f" * 64)))


@pytest.mark.parametrize("content", [b"", b"# only a note", b"year end\n", b"[1]", b'{"position": 1.5, "hash": ""}'])
def test_what_holds_no_checkpoint_passes_neither(packed, check, tmp_path, content):
    assert check(content).startswith("FAILED")
    with pytest.raises(FileRefused):
        packed[0].verify(tmp_path / "kept")

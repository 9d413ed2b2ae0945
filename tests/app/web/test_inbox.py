import sys
import zipfile
from itertools import count

import pytest

from occledger import DatabaseError, Ledger
from occledger.domain.errors import NotAllowed, NotIdentified
from occledger.infra.files import folder_watch
from occledger.web.inbox import Inbox
from support.memos import adjustment
from support.people import cheap_hashes, team_of

MEMO = adjustment(70000, "2024-03-01", "ABC>ABC1", "2024-03-04", "100 ABC + $5")
OTHER = adjustment(70001, "2024-03-01", "XYZ>XYZ1", "2024-03-04", "100 XYZ + $5")


class Folder:
    """An inbox that holds its own ledger, under a name that a memo might have. Each look is 4 seconds later."""

    def __init__(self, path, ledger):
        self.path, self.ledger, self.inbox, self._times = path, ledger, Inbox(ledger, path, "inbox"), count(0, 4)

    def look(self, times=2):
        for _ in range(times):
            self.inbox.look(next(self._times))
        return sorted(each.number for each in self.ledger.search().memos)


@pytest.fixture
def folder(tmp_path):
    with Ledger(tmp_path / "ledger.txt") as ledger:
        ledger.ingest([])
        yield Folder(tmp_path, ledger)


def test_a_file_is_taken_once_it_has_stopped_growing(folder):
    for end in (100, 200, len(MEMO)):
        (folder.path / "memo.txt").write_text(MEMO[:end])
        assert folder.look(1) == []
    assert folder.look(1) == [70000]
    assert [each.actor for each in folder.ledger.audit(kind="received")] == ["inbox"]
    assert folder.inbox.refusals() == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells that a file is open")
def test_a_writer_that_pauses_is_waited_for(folder):
    with (folder.path / "memo.txt").open("w") as file:
        print(MEMO[:200], end="", file=file, flush=True)
        assert folder.look(10) == []
        file.write(MEMO[200:])
    assert (folder.look(), folder.ledger.show(70000).status) == ([70000], "read")


@pytest.mark.parametrize("name", ["memo.txt.crdownload", "memo.txt.part", "memo.txt.download/memo.txt", ".memo.txt"])
def test_a_download_is_taken_only_under_its_final_name(folder, name):
    (partial := folder.path / name).parent.mkdir(exist_ok=True)
    partial.write_text(MEMO)
    assert folder.look(50) == []
    partial.rename(folder.path / "memo.txt")
    assert folder.look() == [70000]


def test_a_bad_file_is_shown_until_it_is_replaced_and_stops_no_other(folder):
    (folder.path / "a.pdf").write_bytes(b"%PDF-1.4 and no more")
    with zipfile.ZipFile(folder.path / "b.zip", "w") as archive:
        archive.writestr("memo.txt", MEMO)
        archive.writestr("photo.txt", b"\x00\x01\x02" * 50)
    assert folder.look(5) == [70000]
    assert sorted(name for name, _ in folder.inbox.refusals()) == ["a.pdf", "b.zip/photo.txt"]
    (folder.path / "a.pdf").write_text(OTHER)
    (folder.path / "b.zip").unlink()
    assert (folder.look(), folder.inbox.refusals()) == ([70000, 70001], [])


def test_what_a_person_undid_stays_undone_after_a_restart(folder):
    (folder.path / "memo.txt").write_text(MEMO)
    (folder.path / "other.txt").write_text(OTHER)
    folder.look()
    folder.ledger.undo(1, reason="Not ours")
    restarted = Folder(folder.path, folder.ledger)
    assert restarted.look() == [70001]
    assert [(name, "undid" in why) for name, why in restarted.inbox.refusals()] == [("memo.txt", True)]
    assert folder.ledger.ingest(folder.path / "memo.txt").recorded == 1


def test_no_file_is_opened_twice_and_the_ledgers_never(folder, monkeypatch):
    opened, real = [], folder_watch.open_input
    monkeypatch.setattr(folder_watch, "open_input", lambda path: opened.append(path) or real(path))
    (folder.path / "memo.txt").write_text(MEMO)
    assert folder.look() == [70000]
    monkeypatch.setattr(folder.ledger, "ingest", lambda *_, **__: pytest.fail("it ingested again"))
    folder.look(5)
    assert (opened, folder.inbox.refusals()) == ([str(folder.path / "memo.txt")], [])


def test_a_file_waits_while_the_ledger_fails(folder, monkeypatch):
    def fail(*_, **__):
        raise DatabaseError("the disk is full")

    (folder.path / "memo.txt").write_text(MEMO)
    with monkeypatch.context() as broken:
        broken.setattr(folder.ledger, "ingest", fail)
        assert (folder.look(), folder.inbox.trouble) == ([], "the disk is full")
    assert (folder.look(1), folder.inbox.trouble) == ([70000], None)


def test_a_folder_that_is_gone_is_said_to_be(folder):
    (path := folder.path / "share").mkdir()
    inbox = Inbox(folder.ledger, path, "inbox")
    path.rmdir()
    inbox.look(0)
    assert "cannot be read" in inbox.trouble


def test_under_four_eyes_an_inbox_starts_only_with_a_makers_token(folder):
    with cheap_hashes():
        tokens = team_of(folder.ledger).tokens
    with pytest.raises(NotIdentified, match="OCCLEDGER_USER_TOKEN"):
        folder.inbox.require_allowed()
    with Ledger(folder.path / "ledger.txt", token=tokens["vic"]) as ledger, pytest.raises(NotAllowed):
        Inbox(ledger, folder.path, None).require_allowed()
    (folder.path / "memo.txt").write_text(MEMO)
    with Ledger(folder.path / "ledger.txt", token=tokens["ana"]) as ledger:
        folder.inbox = Inbox(ledger, folder.path, None)
        folder.inbox.require_allowed()
        assert (folder.look(), ledger.audit(memo=70000)[0].actor) == ([70000], "ana")

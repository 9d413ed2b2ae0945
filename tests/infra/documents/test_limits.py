import pytest

from occledger.domain.errors import FileRefused
from occledger.infra.documents import files
from support import specimens as s
from support.forms import archive
from support.pdfs import memo_pdf
from support.specimens import read


def refusals(data):
    return [file.refusal for file in files.unpack("memos.zip", data)]


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "large.txt").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    (found,) = files.memo_files([tmp_path])
    assert (found.data, "larger than 20 MB" in found.refusal) == (b"", True)


def test_a_text_past_the_length_limit_is_refused():
    with pytest.raises(FileRefused, match="longer than"):
        read(s.SPLIT + "x" * files.MAX_TEXT_CHARACTERS)


def test_a_pdf_past_the_page_limit_is_refused():
    with pytest.raises(FileRefused, match="301 pages"):
        read(memo_pdf("line\n" * 301, rows_per_page=1))


def test_an_archive_that_expands_too_far_is_refused_whole():
    (refusal,) = refusals(archive({f"{name}.txt": bytes(11 * files.MEGABYTE) for name in "ab"}))
    assert "expands to more than" in refusal


def test_archives_nest_only_so_deep():
    data = s.SPLIT
    for _ in range(files.MAX_ARCHIVE_DEPTH):
        data = archive({"inner": data})
    assert refusals(data) == [None]
    assert refusals(archive({"inner": data})) == ["archives are nested more than 3 deep"]


def test_an_archive_holds_only_so_many_files(monkeypatch):
    monkeypatch.setattr(files, "MAX_ARCHIVE_FILES", 2)
    assert refusals(archive(dict.fromkeys("abc", s.SPLIT))) == ["the zip archive holds more than 2 files"]


def test_a_damaged_member_stops_no_other():
    data = bytearray(archive({"a.txt": s.SPLIT, "b.txt": s.SPIN_OFF}))
    data[60] ^= 0xFF
    first, second = refusals(bytes(data))
    assert ("damaged" in first, second) == (True, None)

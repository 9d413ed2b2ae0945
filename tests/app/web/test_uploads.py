import pytest

from occledger.web.access import Access, Token
from support.memos import SAMPLES

SNH, FMC = (SAMPLES / "46275-snh.txt").read_bytes(), (SAMPLES / "44625-fmc.txt").read_bytes()
BOOK = b"symbol,quantity\nSNH200221C00007500,3\n"
INDEX = b"number,title\n52991,Adjustment Option Symbol: DHC New Symbol: DPT1\n"
TOO_MANY = [("file", (f"{number}.txt", SNH)) for number in range(1001)]


def test_the_files_of_a_form_are_stored_without_their_envelope(ledger, serve):
    ledger.ingest([])
    desk = serve(ledger, Access(Token("ana")))
    sent = [("file", ("snh.txt", SNH)), ("file", ("fmc.txt", FMC)), ("other", ("lunch.txt", b"At noon."))]
    report = desk.post("/api/ingest", files=sent).json()
    assert (report["recorded"], report["refused"]) == (2, 1)
    assert [each["file"] for each in report["files"]] == ["snh.txt", "fmc.txt", "lunch.txt"]
    assert (ledger.original(46275).name, ledger.original(46275).content) == ("snh.txt", SNH)
    assert ledger.original(44625).content == FMC


@pytest.mark.parametrize(
    ("route", "content"), [("positions?held_on=2019-12-31&on=2020-01-02", BOOK), ("review?on=2024-01-02", INDEX)]
)
def test_a_file_in_a_form_gets_the_answer_that_it_gets_as_the_body(shown, route, content):
    in_form = shown.post(f"/api/{route}", files={"file": ("sent.csv", content)})
    assert in_form.status_code == 200
    assert in_form.json() == shown.post(f"/api/{route}", content=content).json() != []


def test_checkpoints_may_come_in_a_form(shown):
    sent = b"[" + shown.get("/api/checkpoint").content + b"]"
    assert shown.post("/api/verify", files={"file": ("kept.json", sent)}).json()["checkpoints"] == 1


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({"files": {"file": (None, "book.csv")}}, "holds no file"),
        ({"files": {"file": ("a.csv", BOOK)}, "data": {"known_on": "2019-01-01"}}, "'known_on' is not a file"),
        ({"files": [("file", ("a.csv", BOOK)), ("file", ("b.csv", BOOK))]}, "takes one file"),
        ({"content": BOOK, "headers": {"Content-Type": "multipart/form-data; boundary=x"}}, "multipart"),
    ],
)
def test_no_part_of_a_form_is_passed_over(shown, sent, cause):
    answer = shown.post("/api/positions?held_on=2019-12-31", **sent)
    assert answer.status_code == 400
    assert cause in answer.json()["error"]["message"]


@pytest.mark.parametrize("route", ["/api/ingest", "/ingest"])
def test_too_many_files_are_refused_whole_with_the_limit_and_the_remedy(desk, route):
    before = desk.ledger.checkpoint()
    answer = desk.post(route, files=TOO_MANY)
    assert answer.status_code == 413
    assert "1,000 files" in answer.text
    assert "zip" in answer.text
    assert desk.ledger.checkpoint() == before


def test_a_thousand_files_are_taken(desk):
    sent = [("file", (f"{number}.txt", b"")) for number in range(999)]
    assert len(desk.post("/api/ingest", files=[*sent, TOO_MANY[0]]).json()["files"]) == 1000

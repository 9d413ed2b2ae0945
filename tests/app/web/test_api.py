import io
import zipfile
from xml.etree import ElementTree

import jsonschema_rs
import pytest

from occledger.web.access import Access, Token
from support.memos import SAMPLES, delivers
from support.pages import CONTRADICTORY

BOOK = b"symbol,quantity\nSNH200221C00007500,10\nnonsense 1,2\n"
QUERIES = {
    "roots/DHC1/deliverable?on=2020-01-02": "deliverable DHC1 --on 2020-01-02",
    "roots/snh/deliverable?held_on=2019-12-31&on=2020-01-02": "deliverable snh --held-on 2019-12-31 --on 2020-01-02",
    "roots/ZNTH1/deliverable?known_on=2024-06-04": "deliverable ZNTH1 --known-on 2024-06-04",
    "roots/DHC1/deliverable?recorded_at=2020-01-01": "deliverable DHC1 --recorded-at 2020-01-01",
    "roots/SIVB1/deliverable": "deliverable SIVB1",
    "roots/ZNTH1/explain": "explain ZNTH1",
    "roots/ZNTH1/diff?from_known_on=2024-06-04": "diff ZNTH1 --from 2024-06-04",
    "roots/QLMB/timeline?known_on=2024-05-01": "timeline QLMB --known-on 2024-05-01",
    "roots/SNH/lineage": "lineage SNH",
    "roots/DHC1/price?price=DHC=8&price=FVE=4": "price DHC1 --price DHC=8 --price FVE=4",
    "options/AIV1210115C00040000/exercise?on=2020-12-09&contracts=3&price=AIV=41.28": "exercise AIV1210115C00040000 "
    "--on 2020-12-09 --contracts 3 --price AIV=41.28",
    "master?history=true": "master --history",
    "upcoming?on=2019-12-31": "upcoming --on 2019-12-31",
    "audit?root=SNH&kind=received&after=1&limit=5": "audit SNH --kind received --after 1 --limit 5",
    "memos/46275": "show 46275",
    "memos/1": "show 1",
    "review?on=2020-01-05&cash_in_lieu_days=1": "review --on 2020-01-05 --cash-in-lieu-days 1",
    "review?code=quantity_open&root=FMC1": "review FMC1 --code quantity_open",
    "search?q=senior&page_size=1&page=2": "search senior --page-size 1 --page 2",
    "checkpoint": "checkpoint",
    "verify": "verify",
}


@pytest.mark.parametrize(("path", "command"), QUERIES.items(), ids=QUERIES)
def test_a_route_gives_the_json_of_its_command_as_described(shown, sample_db, cli, path, command):
    response = shown.get(f"/api/{path}")
    ran = cli(*command.split(), "--db", sample_db, *["--json"] * (command != "checkpoint"))
    assert response.json() == ran.json
    assert response.status_code == (404 if "error" in ran.json else 200)

    document = shown.get("/openapi.json").json()
    operations = {each["operationId"]: each for path in document["paths"].values() for each in path.values()}
    described = operations[command.split()[0]]["responses"][str(response.status_code)]
    schema = described["content"]["application/json"]["schema"] | {"components": document["components"]}
    assert jsonschema_rs.is_valid(schema, response.json())
    assert not jsonschema_rs.is_valid(schema, [{}])


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("roots/DHC1/deliverable?on=13/02/2020", 400, "on: '13/02/2020' is not a date"),
        ("roots/DHC1/deliverable?known-on=2019-01-01", 400, "no parameter 'known-on'"),
        ("roots/DHC1/deliverable?known_on=", 400, "is not a date"),
        ("roots/DHC1/deliverable?on=2020-01-02&on=2021-01-02", 400, "on is given more than once"),
        ("search?page=two", 400, "page: "),
        ("roots/SNH/lineage?format=png", 400, "format: "),
        ("audit?kind=lunch", 400, "'lunch' is not a kind of event"),
        ("audit?root=NOPE", 404, "NOPE"),
        ("lunch", 404, "nothing at '/api/lunch'"),
        ("ingest", 405, "does not take GET"),
    ],
)
def test_a_bad_request_is_told_its_cause(shown, path, status, cause):
    response = shown.get(f"/api/{path}")
    assert response.status_code == status
    assert cause in response.json()["error"]["message"]


@pytest.mark.parametrize("format", ["dot", "mermaid", "svg"])
def test_a_drawing_is_the_command_lines(shown, sample_db, cli, format):
    drawing = shown.get(f"/api/roots/SNH/lineage?format={format}").text
    assert drawing == cli("lineage", "SNH", "--format", format, "--db", sample_db).out
    if format == "svg":
        assert {"SNH", "SNH1", "DHC1", "2020-01-02", "#46275"} <= set(ElementTree.fromstring(drawing).itertext())
    else:
        edge = {"dot": '"SNH" -> "DHC1" [label="2020-01-02 #46275"]', "mermaid": 'rSNH -->|"2020-01-02 #46275"| rDHC1'}
        assert edge[format] in drawing


def test_positions_come_back_in_each_format(shown, sample_db, cli, tmp_path):
    (tmp_path / "book.csv").write_bytes(BOOK)
    path = "/api/positions?held_on=2019-12-31&on=2020-01-02&name=book.csv"
    rolled = shown.post(path, content=BOOK)
    days = "--held-on", "2019-12-31", "--on", "2020-01-02"
    assert rolled.json() == cli("positions", tmp_path / "book.csv", *days, "--db", sample_db, "--json").json
    assert rolled.headers["x-occledger-unresolved"] == "1"
    assert "DHC1  200221C00007500" in shown.post(f"{path}&format=csv", content=BOOK).text
    workbook = shown.post(f"{path}&format=xlsx", content=BOOK)
    assert 'filename="book-rolled.xlsx"' in workbook.headers["content-disposition"]
    assert zipfile.is_zipfile(io.BytesIO(workbook.content))


def test_an_original_is_the_very_bytes_and_never_a_page(shown):
    response = shown.get("/api/memos/46275/original")
    assert response.content == (SAMPLES / "46275-snh.txt").read_bytes()
    assert response.headers["content-type"] == "application/octet-stream"
    assert response.headers["content-disposition"].startswith('attachment; filename="46275-snh.txt"')


def test_a_checkpoint_that_the_ledger_never_had_fails_verification(shown):
    head = shown.get("/api/checkpoint").json()
    assert shown.post("/api/verify", json=[head]).json()["ok"]
    assert not shown.post("/api/verify", json=[head | {"hash": "1" * 64}]).json()["ok"]


def test_changes_are_recorded_under_the_actor_of_the_desk(samples, serve):
    ana, ben = (serve(samples, Access(Token(name))) for name in ("Ana P", "ben"))
    start = samples.checkpoint().position
    assert ana.post("/api/ingest?name=abc.txt", content=CONTRADICTORY).json()["needs_review"] == 1
    reading = ana.get("/api/memos/91001/template").json()
    assert ana.post("/api/memos/91001/correct", json={"reading": reading, "reason": "As is"}).status_code == 409
    reading["contracts"][0]["deliverable"][1]["quantity"] = "52"
    receipt = ana.post("/api/memos/91001/correct", json={"reading": reading, "reason": "Transposed"}).json()
    assert delivers(samples, "ABC1", "2024-03-04") == "100 ABC + 52 XYZ + $12.50 cash"
    assert ana.post("/api/memos/91001/signoff", json={}).status_code == 409
    assert ana.post("/api/memos/91001/signoff", json={"actor": "ben"}).status_code == 400
    ben.post("/api/memos/91001/signoff", json={"digest": receipt["digest"]})
    ben.post("/api/roots/BPFH/cancel", json={"reason": "Terminated"})
    ben.post(f"/api/findings/{ben.get('/api/review').json()[0]['id']}/acknowledge", json={"reason": "Seen"})
    ben.post("/api/memos/44625/void", json={"reason": "Withdrawn"})
    done = [(each.actor, each.reason) for each in samples.audit(after=start) if each.reason]
    assert done == [("Ana P", "Transposed"), ("ben", "Terminated"), ("ben", "Seen"), ("ben", "Withdrawn")]
    assert [each.actor for each in samples.show(91001).signoffs] == ["ben"]
    assert "52 XYZ" in ben.get("/roots/ABC1").text
    assert "ABC1" in ben.get("/search?q=xyz").text

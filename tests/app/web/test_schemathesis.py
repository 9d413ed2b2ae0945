import os
import subprocess
import sys

from support.memos import ingest
from support.pages import CONTRADICTORY

CONFIGURATION = """
[dictionaries]
roots = { values = ["SNH", "DHC1", "BPFH", "ZNTH1", "AIV1", "ABC"] }
memos = { values = ["46275", "48576", "90003", "91001"] }
days = { values = ["1900-01-01", "2019-12-31", "2020-01-02", "2024-06-04", "2999-12-31"] }

# Random text seldom spells a root or a day, and would stop at the first check.
[parameters]
"path.root" = { dictionary = "roots", probability = 0.7 }
"path.memo" = { dictionary = "memos", probability = 0.7 }
"query.on" = { dictionary = "days", probability = 0.8 }
"query.held_on" = { dictionary = "days", probability = 0.8 }
"query.known_on" = { dictionary = "days", probability = 0.8 }
"query.recorded_at" = { dictionary = "days", probability = 0.8 }
"""


def test_no_generated_request_is_a_server_error_or_undescribed(desk, tmp_path):
    ingest(desk.ledger, CONTRADICTORY)
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
    options = {
        "--header": f"Authorization: Bearer {desk.token}",
        "--checks": "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance",
        "--phases": "examples,fuzzing",
        "--seed": "20200102",
        "--max-examples": os.environ.get("OCCLEDGER_TEST_EXAMPLES", "12"),
        "--generation-database": "none",
        "--suppress-health-check": "all",
    }
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis as main; main()", "run"]
    ran = subprocess.run(
        [*command, f"{desk.url}/openapi.json", *(word for option in options.items() for word in option)],
        cwd=tmp_path,
        env=os.environ | {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert f"Tested: {sum(map(len, desk.get('/openapi.json').json()['paths'].values()))}" in ran.stdout
    assert desk.ledger.verify().ok

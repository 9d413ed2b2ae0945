import io
import zipfile

import pytest
from typer.testing import CliRunner

from occledger import BadInput, Ledger, RuleBroken
from occledger.cli import app
from occledger.domain.events import FindingAcknowledged
from support.editing import UNRELATED, edited, shares
from support.memos import ingest
from support.people import PASSWORD, cheap_hashes, team_of
from support.sql import execute


@pytest.fixture(autouse=True)
def _cheap():
    with cheap_hashes():
        yield


def test_each_role_may_do_only_its_part_whatever_the_act(holding):
    ledger = holding(UNRELATED)
    team_of(ledger, four_eyes=False)
    ledger.correct(50102, edited(ledger, 50102, shares(5)), reason="mistyped", actor="cy")
    [unsigned] = ledger.review(codes="correction_unsigned")

    def any_other_act(actor):
        with ledger._journal(actor) as journal:
            journal.record("finding/other", FindingAcknowledged("other", "a message", "a reason"))

    for denied, allowed, act in (
        ("vic", "ana", lambda actor: ledger.ingest_bytes("a.txt", UNRELATED.encode("utf-16"), actor=actor)),
        ("VIC", "ana", any_other_act),
        ("ana", "ben", lambda actor: ledger.acknowledge(unsigned.id, reason="seen", actor=actor)),
        ("ana", "ben", lambda actor: ledger.signoff(50102, actor=actor)),
        ("ben", "vic", lambda actor: ledger.issue_token("vic", actor=actor)),
        ("ben", "ida", lambda actor: ledger.add_user("eve", "admin", actor=actor)),
        ("ben", "ida", lambda actor: ledger.set_four_eyes(True, actor=actor)),
    ):
        head = ledger.checkpoint()
        with pytest.raises(RuleBroken, match="needs the role"):
            act(denied)
        assert ledger.checkpoint() == head
        act(allowed)
    assert ledger.verify().ok


def test_an_account_is_one_name_and_the_last_admin_stays(new_db):
    with Ledger(new_db(), actor="Zoë") as ledger:
        with pytest.raises(BadInput, match="not a role"):
            ledger.add_user("Zoë", "boss")
        with pytest.raises(BadInput, match="8 to"):
            ledger.add_user("Zoë", "admin", password="short")
        ledger.add_user("Zoë", "admin")
        with pytest.raises(RuleBroken, match="already an account"):
            ledger.add_user("ZOE\u0308", "checker")
        with pytest.raises(RuleBroken, match="last admin"):
            ledger.disable_user("zoë")


def test_a_credential_stops_at_once_and_does_not_come_back(ledger, db):
    ingest(ledger, UNRELATED)
    team = team_of(ledger)
    signed_in = team.ana
    with Ledger(db, token=team.tokens["ana"]) as own:
        with pytest.raises(RuleBroken, match="cannot act as ben"):
            own.void(50102, reason="as another", actor="ben")
        assert own.void(50102, reason="withdrawn").events[0].established == "token"
        ledger.disable_user("ana", actor=team.ida)
        ledger.enable_user("ana", actor=team.ida)
        with pytest.raises(RuleBroken, match="token is wrong"):
            own.void(50102, reason="again")
    with pytest.raises(RuleBroken, match="no longer valid"):
        ledger.void(50102, reason="again", actor=signed_in)
    ledger.set_password("ana", "known to the admin", actor=team.ida)
    assert "by another person, ida" in ledger.audit()[-1].summary
    assert ledger.verify().ok


def test_no_secret_leaves_and_a_restore_lets_in_one_admin(ledger, db, new_db, tmp_path):
    ingest(ledger, UNRELATED)
    team, pack = team_of(ledger), io.BytesIO()
    with pytest.raises(RuleBroken, match="not enough"):
        ledger.issue_token("ida", actor="ida")
    ledger.export(tmp_path / "export.jsonl")
    ledger.evidence("DEF1", pack)
    archive = zipfile.ZipFile(pack)
    written = (tmp_path / "export.jsonl").read_text() + "".join(str(archive.read(x)) for x in archive.namelist())
    hashes = [each for row in execute(db, "SELECT hash, salt FROM ledger_credentials") for each in row]
    assert sum(each.startswith("$argon2id$") for each in hashes) == 5
    assert not {PASSWORD, *team.tokens.values()} & {*hashes}
    assert [each for each in (PASSWORD, *team.tokens.values(), *hashes) if each in written] == []

    with Ledger(new_db(), actor="operator") as restored:
        restored.restore(tmp_path / "export.jsonl")
        assert restored.policy().four_eyes
        assert [(x.has_password, x.tokens) for x in restored.users()] == [(False, 0)] * 5
        with pytest.raises(RuleBroken, match="not enough"):
            restored.issue_token("ben")
        restored.set_password("ida", "a new password")
        assert "while no admin had any" in restored.audit()[-1].summary
        with pytest.raises(RuleBroken, match="not enough"):
            restored.issue_token("ida")
        restored.issue_token("ben", actor=restored.sign_in("ida", "a new password"))
        assert restored.verify().ok


def test_a_hash_that_was_changed_or_slipped_in_lets_nobody_in_and_fails_verify(ledger, db):
    ingest(ledger, UNRELATED)
    team = team_of(ledger)
    ledger.set_password("ana", "ana's own password", actor=team.ana)
    ana, ben = ledger.sign_in("ana", "ana's own password").credential, team.ben.credential
    execute(
        db,
        f"UPDATE ledger_credentials SET hash = (SELECT hash FROM ledger_credentials WHERE id = '{ana}') "
        f"WHERE id = '{ben}'",
        "INSERT INTO ledger_credentials VALUES ('mine', 'salt', 'hash')",
    )
    with pytest.raises(RuleBroken, match="wrong"):
        ledger.sign_in("ben", "ana's own password")
    assert {each.code for each in ledger.verify().problems} == {"credential_changed", "credential_extra"}


def test_the_commands_take_a_team_from_accounts_to_an_approval(new_db, cli, monkeypatch):
    monkeypatch.setenv("OCCLEDGER_DB", db := new_db())

    def piped(*words):
        return CliRunner().invoke(app, [*words, "--password-stdin"], input=f"\ufeff{PASSWORD}\r\n".encode())

    for name, role in (("ida", "admin"), ("ana", "maker")):
        assert piped("user", "add", name, "--role", role).exit_code == 0
    with Ledger(db) as ledger:
        ingest(ledger, UNRELATED)
    admin = cli("user", "token", "ida", "--json").json["token"]
    assert cli("policy", "four-eyes", "on", "--json").json["four_eyes"]
    refused = cli("void", 50102, "--reason", "withdrawn", "--actor", "ana", "--json")
    assert (refused.code, refused.json["error"]["code"]) == (1, "unauthorized")

    monkeypatch.setenv("OCCLEDGER_USER_TOKEN", piped("user", "token", "ana").stdout.strip())
    assert cli("void", 50102, "--reason", "withdrawn").out.startswith("Proposal 1 was made")
    [listed] = cli("proposals", "--json").json
    assert [listed[key] for key in ("id", "kind", "memo", "author")] == [1, "void", 50102, "ana"]
    monkeypatch.setenv("OCCLEDGER_USER_TOKEN", admin)
    assert cli("approve", 2, "--json").json["error"]["code"] == "unknown_proposal"
    assert cli("approve", 1, "--json").json["proposal"]["status"] == "approved"
    assert cli("user", "disable", "ana").code == 0
    assert [(x["name"], x["disabled"]) for x in cli("user", "list", "--json").json] == [("ana", True), ("ida", False)]

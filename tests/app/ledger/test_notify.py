import logging
import sys
import traceback

import pytest

from occledger import BadInput, Ledger
from support.memos import adjustment
from support.receivers import closed_port, mail_server, webhook

SECRET = "s3cr3tT0ken"


@pytest.fixture
def db(new_db, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Ledger(address := new_db()) as ledger:
        memo = adjustment(70000, "2024-03-01", "ABC>ABC1", "2024-03-04", "100 ABC + $5")
        ledger.ingest_bytes("<b>abc.txt", memo.encode())
    return address


def test_the_digest_reaches_a_mail_server_and_a_webhook(cli, db, monkeypatch):
    with mail_server() as (smtp, mails), webhook() as (http, posts):
        monkeypatch.setenv("DIGEST_URL", f"json://{http}/{SECRET}")
        mail = f"mailto://{smtp}?from=desk@example.com&to=ops@example.com"
        ran = cli("today", "--on", "2024-03-04", "--db", db, "--notify", mail, "--notify", "env:DIGEST_URL")
    assert (ran.code, SECRET in ran.out + ran.err) == (0, False)
    assert (mails[0]["To"], "1 effective today" in mails[0]["Subject"]) == ("ops@example.com", True)
    assert "ABC1" in mails[0].get_body().get_content()
    assert "ABC → ABC1  #70000" in posts[0]["message"]


def test_a_file_name_stays_text_in_a_mail(db):
    with mail_server() as (smtp, mails), Ledger(db) as ledger:
        ledger.today(notify=f"mailto://{smtp}?from=desk@example.com&to=ops@example.com&format=html")
    assert "&lt;b&gt;abc.txt" in mails[0].get_body("html").get_content()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("json://ana:{secret}@{refusing}/{secret}", "status 500"),
        ("json://127.0.0.1:{closed}/{secret}", "could not be reached"),
        ("mailto://ana:{secret}@127.0.0.1:{closed}?from=a@example.com&to=b@example.com", "could not be reached"),
        ("nosuch://{secret}", "does not know that form"),
        ("{secret}", "does not know that form"),
        ("env:UNSET_DIGEST_URL", "UNSET_DIGEST_URL is not set"),
    ],
)
def test_a_failure_is_an_error_that_keeps_the_secret(cli, db, caplog, url, cause):
    caplog.set_level(logging.DEBUG)
    with webhook(500) as (refusing, _), closed_port() as closed, Ledger(db) as ledger:
        url = url.format(secret=SECRET, refusing=refusing, closed=closed)
        ran = cli("today", "--db", db, "--notify", url, "--json")
        with pytest.raises(BadInput, match=cause) as raised:
            ledger.today(notify=url)
    assert (ran.code, ran.json["error"]["code"]) == (2, "not_sent")
    assert SECRET not in ran.out + ran.err + caplog.text + "".join(traceback.format_exception(raised.value))


def test_one_failure_keeps_the_digest_from_no_one_else(cli, db):
    with webhook() as (http, posts):
        ran = cli("today", "--db", db, "--notify", "nosuch://x", "--notify", f"json://{http}/")
    assert (ran.code, "URL 1: " in ran.err, len(posts)) == (2, True, 1)


def test_a_url_without_its_option_is_not_repeated(cli, db):
    ran = cli("today", f"nosuch://{SECRET}", "--db", db)
    assert (ran.code, SECRET in ran.out + ran.err) == (2, False)


def test_without_apprise_the_error_names_the_extra(cli, db, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    assert "occledger[notify]" in cli("today", "--db", db, "--notify", "nosuch://x").err

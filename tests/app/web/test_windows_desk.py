"""What Windows does differently to the desk, simulated."""

import codecs
import html
import mimetypes
import re
import socket
from pathlib import Path

import pytest

from occledger import BadInput
from occledger.web import server


@pytest.mark.parametrize(
    "file", sorted(Path(server.__file__).with_name("static").iterdir()), ids=lambda file: file.name
)
def test_the_registry_does_not_decide_the_type_of_a_static_file(shown, monkeypatch, file):
    standard = mimetypes.MimeTypes().guess_type(file.name)[0].replace("application/javascript", "text/javascript")
    monkeypatch.setitem(mimetypes.types_map, file.suffix, "text/plain")
    assert mimetypes.guess_type(file.name)[0] == "text/plain"
    assert shown.get(f"/static/{file.name}").headers["Content-Type"].split(";")[0] == standard


def test_the_desks_csv_is_marked_for_excel_and_the_apis_only_on_request(desk):
    desk.ledger.void(46275, reason="SNH1 → DHC1 was sent in error")
    link = html.unescape(re.search(r'href="([^"]+)">Download CSV', desk.get("/audit").text)[1])
    assert desk.get(link).content == codecs.BOM_UTF8 + desk.get("/api/audit?format=csv").content


def test_a_port_that_windows_reserves_is_refused_in_its_own_words(monkeypatch):
    def refuse(*_, **__):
        raise OSError(10013, "forbidden by its access permissions")

    monkeypatch.setattr(socket, "create_server", refuse)
    with pytest.raises(BadInput, match="access permissions"):
        server.listen("127.0.0.1", 0)

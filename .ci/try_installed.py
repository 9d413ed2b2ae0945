"""Uses the installed package as a new user would, in the current folder, with nothing but its own dependencies."""

import ctypes
import json
import re
import subprocess
import sys
import urllib.request
from pathlib import Path

import openpyxl
import pypdfium2
import pypdfium2.raw as pdfium

import occledger

PACKAGE = Path(occledger.__path__[0])
COMMAND = Path(sys.executable).with_name("occledger")


def run(*arguments: str | Path, code: int = 0) -> str:
    ran = subprocess.run([COMMAND, *arguments], capture_output=True, encoding="utf-8")
    said = ran.stdout + ran.stderr
    assert ran.returncode == code, f"{arguments} gave {ran.returncode}:\n{said}"
    assert "Traceback" not in said, said
    return said


def write_pdf(text: str, name: str) -> None:
    document = pypdfium2.PdfDocument.new()
    page = document.new_page(900, 1200)
    for row, line in enumerate(text.splitlines()):
        if line.strip():
            words = pdfium.FPDFPageObj_NewTextObj(document, b"Helvetica", 10)
            encoded = f"{line}\0".encode("utf-16-le")
            pdfium.FPDFText_SetText(words, ctypes.cast(encoded, pdfium.FPDF_WIDESTRING))
            pdfium.FPDFPageObj_Transform(words, 1, 0, 0, 1, 72, 1100 - 14 * row)
            pdfium.FPDFPage_InsertObject(page, words)
    page.gen_content()
    document.save(name)


def try_commands() -> None:
    assert (PACKAGE / "py.typed").is_file()
    assert "occledger" in run("--version")
    assert "deliverable" in run("--help")
    assert "--held-on" in run("positions", "--help")
    assert "--jsno" in run("deliverable", "SNH", "--jsno", code=2)
    assert "Missing argument" in run("deliverable", code=2)
    assert "DHC1" in run("demo")
    run("ingest", PACKAGE / "samples")
    assert "SNH" in run("deliverable", "-SNH160115P12.5", "--on", "2015-12-01")
    run("evidence", "DHC1", "-o", "evidence.zip")
    assert "OK" in run("verify")


def try_files() -> None:
    write_pdf((PACKAGE / "samples" / "46275-snh.txt").read_text("utf-8"), "memo.pdf")
    assert "DHC1" in run("read", "memo.pdf")
    book = openpyxl.Workbook()
    for row in (("Symbol", "Quantity"), (".QLMB240920C30", 10)):
        book.worksheets[0].append(row)
    book.save("book.xlsx")
    run("positions", "book.xlsx", "--held-on", "2024-05-31", "--on", "2024-07-01", "-o", "rolled.xlsx")
    header, row = openpyxl.load_workbook("rolled.xlsx").worksheets[0].values
    assert row[header.index("new_symbol")] == "ZNTH1 240920C00030000"


def try_desk(address: str) -> None:
    found = re.search(r"(http://[^/?]+)\S*token=(\S+)", address)
    assert found, "serve printed no address"
    site, opener = found[1], urllib.request.build_opener(urllib.request.ProxyHandler({}))
    opener.addheaders = [("Authorization", f"Bearer {found[2]}")]
    assert json.load(opener.open(f"{site}/api/roots/DHC1/deliverable?on=2020-01-02"))["root"] == "DHC1"
    assert json.load(opener.open(f"{site}/openapi.json"))["paths"]
    page = opener.open(f"{site}/roots/DHC1").read().decode()
    assert "FVE" in page
    assert opener.open(site + re.findall(r'href="([^"]+\.css[^"]*)"', page)[0]).read()
    form = b'--cut\r\nContent-Disposition: form-data; name="file"; filename="memo.pdf"\r\n\r\n%b\r\n--cut--\r\n'
    upload = urllib.request.Request(
        f"{site}/api/ingest",
        form % Path("memo.pdf").read_bytes(),
        {"Content-Type": "multipart/form-data; boundary=cut"},
    )
    assert [each["memo_id"] for each in json.load(opener.open(upload))["files"]] == ["46275"]


try_commands()
try_files()
with subprocess.Popen([COMMAND, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
    try:
        try_desk(server.stdout.readline())
    finally:
        server.terminate()
print("The installed package runs.")

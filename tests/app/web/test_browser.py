import csv
import zipfile

from playwright.sync_api import expect

from occledger.web.access import Access, Token
from support.memos import delivers, ingest
from support.pages import CONTRADICTORY


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def test_contracts_held_as_snh_are_followed_into_dhc1(shown, visit):
    page = visit(shown)
    assert page.url == shown.url + "/"
    page.get_by_role("searchbox").fill("SNH")
    page.keyboard.press("Enter")
    page.locator("#roots").get_by_role("link", name="SNH", exact=True).click()
    expect(page.locator("#deliverable")).to_contain_text("SNH is retired")

    page.get_by_label("Contracts held on").fill("2019-12-31")
    page.get_by_label("Terms on").fill("2020-01-02")
    press(page, "Show")
    expect(page.get_by_role("heading", level=1)).to_have_text("SNH → DHC1")
    expect(page.locator("#deliverable .lead")).to_have_text("100 DHC + 6 FVE + cash in lieu of 0.7758 FVE")
    expect(page.locator(".basket tbody tr").last).to_contain_text("Not yet priced")
    expect(page.locator("#lineage svg")).to_contain_text("2020-01-02")

    with page.expect_download() as download:
        page.get_by_role("link", name="Evidence pack").click()
    assert download.value.suggested_filename == "DHC1-evidence.zip"
    with zipfile.ZipFile(download.value.path()) as pack:
        assert b"0.7758" in pack.read("report.html")


def test_a_contradictory_memo_is_corrected_signed_off_and_found_in_the_trail(desk, serve, visit):
    ana = visit(desk, "/review")
    ana.get_by_label("Memo files").set_input_files(
        {"name": "abc.txt", "mimeType": "text/plain", "buffer": CONTRADICTORY.encode()}
    )
    press(ana, "Upload memos")
    expect(ana.get_by_role("status")).to_contain_text("1 held for review")
    ana.get_by_role("link", name="Correct the reading").click()
    expect(ana.locator("mark.problem")).to_contain_text("0.52")

    ana.get_by_role("group", name="Shares").nth(1).get_by_label("Quantity").fill("52")
    ana.keyboard.press("Enter")
    expect(ana.get_by_role("status")).to_contain_text("fails no check")
    assert desk.ledger.show(91001).status == "needs_review"
    ana.get_by_label("Reason").fill("OCC confirmed 52 shares")
    press(ana, "Record as ana")
    expect(ana.locator("#correction")).to_contain_text("52 XYZ")
    press(ana, "Sign off as ana")
    expect(ana.get_by_role("alert")).to_contain_text("someone else must approve it")

    ben = visit(serve(desk.ledger, Access(Token("ben"))), "/review")
    ben.get_by_role("link", name="sign it off").click()
    ben.get_by_label("Note").fill("Agrees with the formula")
    press(ben, "Sign off as ben")
    expect(ben.get_by_role("heading", level=1)).to_contain_text("Signed off")

    ben.goto("/roots/ABC1")
    expect(ben.locator("#deliverable .lead")).to_have_text("100 ABC + 52 XYZ + $12.50 cash")
    trail = ben.locator("#trail tbody tr")
    expect(trail.filter(has_text="Memo received")).to_contain_text("ana")
    expect(trail.filter(has_text="Memo corrected")).to_contain_text("OCC confirmed 52 shares")
    expect(trail.filter(has_text="Memo signed off")).to_contain_text("approved by ben")


def test_a_correction_needs_no_script(desk, visit):
    ingest(desk.ledger, CONTRADICTORY)
    page = visit(desk, "/memos/91001/correct", java_script_enabled=False)
    press(page, "Remove shares 2")
    press(page, "+ Shares")
    expect(page.locator("[name='contracts.0.deliverable.2.quantity']")).to_be_focused()
    for key in ("5", "2", "Tab", "x", "y", "z"):
        page.keyboard.press(key)
    page.get_by_label("Reason").fill("Retyped")
    press(page, "Record as ana")
    assert delivers(desk.ledger, "ABC1", "2024-03-04") == "100 ABC + $12.50 cash + 52 XYZ"


def test_the_keyboard_reaches_a_value_its_words_and_the_search(shown, visit):
    page = visit(shown, "/memos/46275")
    page.locator("#reading").get_by_role("link", name="33832D205").last.press("Enter")
    expect(page.locator("mark.lit")).to_have_text("33832D205")
    expect(page.locator("mark.lit")).to_be_in_viewport()
    page.reload()
    expect(page.locator("mark.lit")).to_have_text("33832D205")
    assert page.locator(".source pre").text_content() == shown.ledger.show(46275).text
    page.keyboard.press("/")
    expect(page.get_by_role("searchbox")).to_be_focused()


def test_a_positions_file_comes_back_rolled(shown, visit):
    page = visit(shown, "/positions")
    book = b"account,symbol,quantity\nA-1,SNH200221C00007500,-10\n"
    page.get_by_label("Positions file").set_input_files({"name": "book.csv", "mimeType": "text/csv", "buffer": book})
    page.get_by_label("Held on").fill("2019-12-31")
    page.get_by_label("Roll to").fill("2020-01-02")
    press(page, "Roll")
    expect(page.locator("#rolled tbody")).to_contain_text("DHC1 200221C00007500")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    [row] = csv.DictReader(download.value.path().read_text().splitlines())
    assert (row["account"], row["new_symbol"], row["new_quantity"]) == ("A-1", "DHC1  200221C00007500", "-10")


def test_pages_fit_a_phone_and_print_without_their_controls(shown, visit):
    page = visit(shown, viewport={"width": 375, "height": 700})
    for path in ("/", "/search?q=SNH", "/memos/46275", "/review", "/audit", "/roots/ZNTH1?known_on=2024-06-04"):
        page.goto(path)
        assert page.locator("html").evaluate("page => page.scrollWidth") == 375, path
    page.emulate_media(media="print")
    expect(page.get_by_label("Terms on")).to_be_hidden()
    expect(page.get_by_text("A view of the past")).to_be_visible()

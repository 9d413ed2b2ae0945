from support.statements import report

FILE = report("2020-01-06", {"DHC1": "100 DHC + 1 FVE", "QZZ1": "5 QZZ"})


def test_the_route_records_a_statement_unless_it_is_a_dry_run(desk):
    for dry_run, recorded in ((True, 0), (False, 1)):
        found = desk.post("/api/reconcile", params={"dry_run": dry_run}, content=FILE[1]).json()
        assert [each["result"] for each in found] == ["differs", "not_in_ledger"]
        assert [each.actor for each in desk.ledger.audit(kind="statement_recorded")] == ["ana"] * recorded
    assert desk.post("/api/reconcile", content=FILE[1][:700]).status_code == 400


def test_a_read_only_desk_compares_and_does_not_record(shown):
    assert shown.post("/reconcile", files={"file": FILE}).status_code == 403
    statuses = [shown.post("/api/reconcile", params={"dry_run": x}, content=FILE[1]).status_code for x in (False, True)]
    assert statuses == [403, 200]
    assert "Compared, and not recorded" in shown.post("/reconcile/preview", files={"file": FILE}).text


def test_a_person_uploads_a_report_sees_both_baskets_and_downloads_the_results(desk, visit):
    page = visit(desk, "/reconcile", viewport={"width": 390, "height": 800})
    page.set_input_files("main input[type=file]", {"name": FILE[0], "mimeType": "text/plain", "buffer": FILE[1]})
    page.get_by_role("button", name="Compare and record").click()
    assert "100 DHC + 1 FVE" in page.inner_text("#differs")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    address = page.get_by_role("link", name="Download CSV").get_attribute("href")
    assert "QZZ1,2020-01-06,occ,not_in_ledger" in desk.get(address).text
    page.click("#differs a")
    assert "OCC's report of 2020-01-06" in page.inner_text("main")

from support.pages import Page


def test_the_master_shows_any_day_and_downloads_that_day(shown):
    early, late = shown.get("/master?on=01/04/2016"), Page(shown.get("/master?on=Jan+2,+2020&q=fve"))
    assert "is taken as Monday, January 4, 2016" in " ".join(Page(early).text.split())
    assert ("SNH1" in Page(early).text, "DHC1" in Page(early).text) == (True, False)
    assert ("DHC1" in late.text, "BPFH" in late.text) == (True, False)
    assert "/api/master?on=2016-01-04&amp;format=xlsx" in early.text
    assert "FMC1" in Page(shown.get("/master?history=true")).text
    assert "FMC1" not in Page(shown.get("/master?history=true&known_on=2016-01-04")).text

"""A broker's file over HTTP and in the desk."""

BOOK = b""""Positions for account Joint as of 09:10 AM ET, 12/31/2019"
Symbol,Quantity,Market Value
SNH 02/21/2020 7.50 C,-7,-$70.00
Account Total,--,-$70.00
"""


def test_the_api_names_the_layout_and_what_it_passed_over(shown):
    rolled = shown.post("/api/positions?on=2020-01-02", content=BOOK)
    assert [(row["new_symbol"], row["new_quantity"]) for row in rolled.json()] == [("DHC1  200221C00007500", "-7")]
    assert rolled.headers["x-occledger-layout"] == "Schwab positions"
    assert rolled.headers["x-occledger-passed-over"] == "titles=1, totals=1"


def test_the_desk_names_the_layout_and_what_it_passed_over(shown):
    page = shown.post("/positions", files={"file": ("book.csv", BOOK)}, data={"on": "2020-01-02"}).text
    for words in ("<dd>Schwab positions</dd>", "<dd>titles 1, totals 1</dd>", "held on 2019-12-31"):
        assert words in page

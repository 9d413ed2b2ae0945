"""What clients that were generated from the released OpenAPI document rely on. The API may only add to it."""

import re

SCHEMAS = """
    Acceleration Acknowledgement Approval AuditRecord Cash CashInLieu Change Check Checkpoint Contract Copy
    Correction Deliverable Difference Dossier Edge Entry Error Exercise ExplainedValue Explanation Failure
    FileOutcome Finding Flaw Formula IngestReport Kind Lineage Matches MemoSummary MemoValue NewReading Position
    PricedFraction Problem Reading Reason Receipt Recital RootMatch RootTerms Settlement Shares Side SignOff Source
    Stage Status UnderlyingPrice Undetermined UpcomingChange ValueChange Verification Voiding Witness
    occledger.projections.dossier.Cancellation occledger.web.api.Cancellation
"""
PARAMETERS = {
    ("search", "get", "/api/search"): "q status page page_size known_on recorded_at",
    ("deliverable", "get", "/api/roots/{root}/deliverable"): "root on held_on known_on recorded_at",
    ("explain", "get", "/api/roots/{root}/explain"): "root on held_on known_on recorded_at",
    ("diff", "get", "/api/roots/{root}/diff"): ("root on held_on from_known_on from_recorded_at known_on recorded_at"),
    ("timeline", "get", "/api/roots/{root}/timeline"): "root known_on recorded_at",
    ("lineage", "get", "/api/roots/{root}/lineage"): "root format known_on recorded_at",
    ("evidence", "get", "/api/roots/{root}/evidence"): "root on known_on recorded_at",
    ("price", "get", "/api/roots/{root}/price"): "root price on known_on recorded_at",
    ("exercise", "get", "/api/options/{symbol}/exercise"): "symbol price on contracts known_on recorded_at",
    ("positions", "post", "/api/positions"): (
        "held_on on name format known_on recorded_at sheet "
        "symbol_column quantity_column held_on_column decimal "
        "date_order encoding"
    ),
    ("master", "get", "/api/master"): "on history format known_on recorded_at",
    ("upcoming", "get", "/api/upcoming"): "on format known_on recorded_at",
    ("audit", "get", "/api/audit"): ("kind root memo actor since until after limit format known_on recorded_at"),
    ("show", "get", "/api/memos/{memo}"): "memo known_on recorded_at",
    ("original", "get", "/api/memos/{memo}/original"): "memo copy known_on recorded_at",
    ("template", "get", "/api/memos/{memo}/template"): "memo",
    ("review", "get", "/api/review"): (
        "code on root include_acknowledged cash_in_lieu_days open_days anticipated_days known_on recorded_at"
    ),
    ("review_with_index", "post", "/api/review"): (
        "code on root include_acknowledged cash_in_lieu_days open_days anticipated_days known_on recorded_at"
    ),
    ("checkpoint", "get", "/api/checkpoint"): "",
    ("verify", "get", "/api/verify"): "",
    ("verify_with_checkpoints", "post", "/api/verify"): "",
    ("ingest", "post", "/api/ingest"): "name",
    ("correct", "post", "/api/memos/{memo}/correct"): "memo",
    ("signoff", "post", "/api/memos/{memo}/signoff"): "memo",
    ("void", "post", "/api/memos/{memo}/void"): "memo",
    ("cancel", "post", "/api/roots/{root}/cancel"): "root",
    ("acknowledge", "post", "/api/findings/{finding}/acknowledge"): "finding",
}


def test_every_released_schema_keeps_its_name(shown):
    response = shown.get("/openapi.json")
    names = set(response.json()["components"]["schemas"])
    assert set(SCHEMAS.split()) <= names
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= names


def test_every_released_operation_keeps_its_id_and_parameters_and_requires_no_new_one(shown):
    paths = shown.get("/openapi.json").json()["paths"]
    for (name, method, path), released in PARAMETERS.items():
        operation = paths[path][method]
        parameters = operation.get("parameters", ())
        assert operation["operationId"] == name
        assert [each["name"] for each in parameters if each["name"] in released.split()] == released.split()
        assert all(each["in"] == "path" for each in parameters if each["required"])

import pytest

from occledger import NoAnswer
from support.memos import adjustment, ingest


def refused(ask, *arguments, **bounds):
    with pytest.raises(NoAnswer) as caught:
        ask(*arguments, **bounds)
    return caught.value


def test_a_mistyped_root_is_refused_with_the_one_that_was_meant(samples):
    for ask in (samples.deliverable, samples.timeline, samples.lineage, samples.explain, samples.audit):
        error = refused(ask, "DHCI")
        assert (error.code, error.suggestions) == ("unknown_root", ("DHC1",))
        assert str(error).endswith("; did you mean DHC1?")
    assert samples.search("dhci").suggestions == refused(samples.deliverable, "DCH1").suggestions == ("DHC1",)
    assert refused(samples.deliverable, "MSFT").suggestions == ()
    assert refused(samples.deliverable, "DHCI", known_on="2016-01-04").suggestions == ()


def test_a_bound_of_time_is_named_only_where_it_is_the_reason(holding):
    ledger = holding(adjustment(1001, "2024-01-02", "DEF", "2024-01-03", "$10.00"))
    then = ledger.checkpoint().recorded_at
    ingest(ledger, adjustment(1002, "2024-03-01", "ABC>ABC1", "2024-03-04", "50 ABC"))
    for ask in (ledger.deliverable, ledger.timeline, ledger.audit):
        said = refused(ask, "ABC1", recorded_at=then).hint
        assert "not recorded by then" in said
        assert "1002" not in said
        assert "not published by then" in refused(ask, "ABC1", known_on="2024-02-01").hint
        assert refused(ask, "XYZ1", recorded_at=then).hint is None

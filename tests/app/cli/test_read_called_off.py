from typer.testing import CliRunner

from occledger.cli import app
from support.memos import adjustment, called_off


def test_read_says_whether_a_memo_calls_an_action_off(tmp_path):
    def printed(text):
        (tmp_path / "memo.txt").write_text(text, "utf-8")
        result = CliRunner().invoke(app, ["read", str(tmp_path / "memo.txt")])
        assert result.exit_code == 0
        return result.output

    assert "Called off" in printed(called_off(60002, "2021-03-08", "ABC", cites=[60001]))
    assert "Called off" not in printed(adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-10", "10 ABC"))

"""Measures the ledger against baselines taken in the same run. See docs/performance.md."""

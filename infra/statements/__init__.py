"""Other parties' statements of what a root delivers: one file for each source, listed in `sources.py`."""

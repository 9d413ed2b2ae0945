"""OCC's lists of the memos that it has published."""

"""Users' files, opened and written safely on each system."""

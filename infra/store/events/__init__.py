"""The append-only log and the originals."""

"""Puts values together as tables, contracts and a reading."""

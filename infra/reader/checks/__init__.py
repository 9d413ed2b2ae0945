"""Holds a memo that contradicts itself."""

"""Reads what a memo says in sentences."""

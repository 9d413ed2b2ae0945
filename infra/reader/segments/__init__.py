"""Finds the parts of a memo: its number, its labels, and what converters did to them."""

"""Reads the heading and the values in a table of terms."""

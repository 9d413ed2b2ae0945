"""Brokers' files of positions."""

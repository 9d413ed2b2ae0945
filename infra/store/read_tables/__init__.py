"""The tables that follow from the events, and queries on them."""

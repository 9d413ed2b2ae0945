"""Who did what, and where each value comes from."""

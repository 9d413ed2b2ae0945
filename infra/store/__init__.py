"""Events, originals and read tables, on SQLite or PostgreSQL."""

"""Connections, transactions and table definitions, on SQLite and PostgreSQL."""

"""The memo reader, the event store, the read tables and file formats."""

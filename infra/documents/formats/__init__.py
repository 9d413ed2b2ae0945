"""The text of PDF, Word, HTML and mail files."""

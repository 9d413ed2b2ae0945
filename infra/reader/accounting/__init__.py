"""Accounts for every sentence of a memo, once its terms are read. What is left unread may hold the memo."""

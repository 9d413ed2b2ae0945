"""Answers to users' questions, from a root's history."""

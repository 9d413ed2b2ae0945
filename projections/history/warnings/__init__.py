"""Warnings that are added to a root's history once its terms are known."""

"""Verification, checkpoints, export and restore."""

"""Folds from events to deliverables, lineage, timelines and findings. Pure, like the domain."""

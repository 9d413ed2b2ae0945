"""Pure folds from events to deliverables, lineage, trails and findings."""

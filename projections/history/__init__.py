"""The fold: from what memos say of a group of roots to each root's periods, adjustments and timeline."""

"""The use cases that record events. Each is a function of a journal, or of the store if it writes in batches."""

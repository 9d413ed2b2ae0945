"""The use cases that only read. Each is a function of a snapshot, or of the store that opens one."""

"""The review desk and the HTTP API. Both call `Ledger`, and hold no rules of their own."""

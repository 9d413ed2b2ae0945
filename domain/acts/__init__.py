"""The rules on what a person may do to the ledger."""

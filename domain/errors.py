"""Errors that a user can act on. Each has a stable code and a message that names the cause."""


class LedgerError(Exception):
    """The base of every error that occledger raises on purpose."""

    code = "error"


class BadInput(LedgerError, ValueError):
    code = "bad_input"


class FileRefused(BadInput):
    code = "refused"


class RuleBroken(LedgerError):
    """A command that the state of the ledger does not allow."""

    code = "rule_broken"


class NotAllowed(RuleBroken):
    """The actor's role does not cover the command."""

    code = "forbidden"


class NotIdentified(NotAllowed):
    code = "unauthorized"


class UnknownProposal(LedgerError, LookupError):
    code = "unknown_proposal"


class UnknownMemo(LedgerError, LookupError):
    code = "unknown_memo"


class DatabaseError(LedgerError):
    code = "database"

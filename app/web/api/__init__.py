"""The HTTP API: a route for each command, under the command's name. Importing a file here registers its routes."""

from occledger.web.api import acts, answers, audit, people, reconcile, review, sheets, today
from occledger.web.api.description import api

__all__ = ["acts", "answers", "api", "audit", "people", "reconcile", "review", "sheets", "today"]

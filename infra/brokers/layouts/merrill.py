"""Merrill's holdings. The description settles the strike, whose decimals the symbol gives only by a letter."""

from typing import ClassVar

from occledger.infra.brokers.columns import Names
from occledger.infra.brokers.layout import Layout, Source


class Merrill(Layout):
    name = "Merrill holdings"
    columns: ClassVar[Names] = {"unread": "security accountnickname"}

    def identify(self, source: Source) -> bool:
        return source.has_columns("cobdate securitydescription")

"""Merrill's holdings. The description settles the strike, whose decimals the symbol gives only by a letter."""

from occledger.infra.brokers.layout import Layout


class Merrill(Layout):
    name = "Merrill holdings"
    known_by_columns = "cobdate securitydescription"
    columns = {"unread": "security accountnickname"}

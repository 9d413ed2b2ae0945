"""What a reading explains: its figures, days and symbols, and which standard sentences are true of it."""

import datetime as dt
from collections.abc import Iterable
from decimal import ROUND_CEILING, Decimal
from functools import cached_property
from itertools import combinations

from occledger.domain.basket import CENT, Cash, CashInLieu, Shares, Undetermined, securities, total_cash
from occledger.domain.market.roots import standard_ticker
from occledger.domain.memos.notices import has_routine_title
from occledger.domain.reading import Kind, Reading
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.grammar.kinds import NOTICE_KINDS
from occledger.infra.reader.tokens import A_BRACKETED_TICKER, A_DATE, A_ROOT, amounts_in, parse_date, stem

# "were further adjusted on"
_RECALLS = pattern(r"ADJUSTED (ON|EFFECTIVE)\b")
# "Tender Offer"
_OFFER = pattern(r"OFFER\b | TENDER | AUCTION")
# "Expiration Pricing Consideration"
_PRICING = pattern(r"PRIC(ING|ES) | EXPIRATION SUMMARY | SETTLEMENT VALUES")
# "Warrants"
_RIGHTS = pattern(r"RIGHT(?! TO) | WARRANT")
# "will not be adjusted"
_NOT_ADJUSTED = pattern(r"NOT (BE )?ADJUSTED | NO (CONTRACT )?ADJUSTMENT")
_SPLITS = {Kind.SPLIT, Kind.REVERSE_SPLIT, Kind.STOCK_DIVIDEND, Kind.MERGER, Kind.CASH_MERGER}
_HUNDRED = Decimal(100)
_MOST_AMOUNTS = 12


class Facts:
    """`text` is the whole memo, and `understood` the part of it that the grammar and the prose rules read."""

    def __init__(self, reading: Reading, text: str, title: str) -> None:
        self.reading, self.text, self.title, self.understood = reading, text, title, ""
        self.parts = [part for contract in reading.contracts for part in contract.deliverable or ()]
        self.recited = [part for recital in reading.recitals for part in recital.deliverable or ()]
        self.undetermined = any(isinstance(part, Undetermined) for part in self.parts)
        # The figures of the sums that the memo works out, where they end in a figure of the terms.
        self.worked: set[Decimal] = set()
        self._holds = {"": True}

    def holds(self, need: str) -> bool:
        if need not in self._holds:
            self._holds[need] = bool(self._of_terms(need) if self.reading.contracts else self._of_notice(need))
        return self._holds[need]

    def _of_terms(self, need: str) -> object:
        reading, parts, contracts = self.reading, self.parts, self.reading.contracts
        kinds = {type(part) for part in parts}
        match need:
            case "terms" | "action" | "recalls":
                return True
            case "reduces":
                return any(each.strike_reduction for each in contracts)
            case "divides":
                return any(each.strike_divisor not in (None, 1) for each in contracts)
            case "cash_for_a_day":
                reduced = [each for each in contracts if each.strike_reduction]
                return Cash in kinds and any(not total_cash(each.deliverable or ()) for each in reduced)
            case "same_strikes":
                return all(not each.strike_reduction and each.strike_divisor in (None, 1) for each in contracts)
            case "same_root":
                return any(each.old_root == each.new_root for each in contracts)
            case "new_root":
                return any(each.old_root != each.new_root for each in contracts)
            case "consolidates":
                return self.holds("new_root") and "CONSOLIDAT" in self.title
            case "cash":
                return kinds - {Shares} or self.holds("reduces")
            case "only_cash" | "no_shares":
                return Shares not in kinds or (need == "no_shares" and "NO LONGER CALL" in self.text)
            case "whole_shares":
                return CashInLieu not in kinds
            case "more_shares":
                return {Kind.SPLIT, Kind.STOCK_DIVIDEND}.intersection(reading.kinds)
            case "adjusted_before":
                return not any(standard_ticker(each.old_root, each.instrument) for each in contracts)
            case "merger":
                return Kind.CASH_MERGER in reading.kinds or "MERGER" in self.text
            case "liquidation":
                return Kind.LIQUIDATION in reading.kinds
            case "symbol_change":
                return Kind.SYMBOL_CHANGE in reading.kinds
            case "rights_gone":
                return Kind.RIGHTS_EXPIRATION in reading.kinds
            case "same_ticker":
                return Kind.SYMBOL_CHANGE not in reading.kinds
            case "fraction":
                return CashInLieu in kinds
            case "delay":
                return self.undetermined or any(part.delayed or part.less for part in parts)
            case "settled":
                return reading.settlements or self.holds("follow_up")
            case "follow_up":
                return any(each.follow_up for each in contracts)
            case "accelerates":
                return reading.accelerations
            case "anticipated":
                return reading.anticipated
            case "reissue":
                return reading.update or reading.cites
            case "election":
                return self.undetermined or Kind.ELECTION in reading.kinds or "ELECTING" in self.text
            case "rights" | "rights_lapse":
                removed = self.text if "NO LONGER CALL" in self.text else ""
                return _RIGHTS.search(f"{self.title} {self.understood} {removed}")
            case "depositary":
                return any(word in self.understood for word in ("DEPOSIT", " ADS", " ADR"))
            case "fees":
                return self.undetermined or any(part.less for part in parts) or self.worked or self._nets
            case "offer":
                return _OFFER.search(self.title) or (Shares not in kinds and "TENDER" in self.text)
        return False

    def _of_notice(self, need: str) -> object:
        reading = self.reading
        match need:
            case "notice" | "same_strikes" | "same_root":
                return True
            case "routine":
                return has_routine_title(reading)
            case "unadjusted":
                # Said of an action that OCC had announced, "not adjusted" calls it off.
                announced = _SPLITS.intersection(reading.kinds) or reading.cites or reading.update
                return reading.called_off or NOTICE_KINDS.issuperset(reading.kinds) or not announced
            case "action":
                spared = not NOTICE_KINDS.issuperset(reading.kinds) or "NO " in self.title
                unadjusted = self.holds("unadjusted") and not reading.called_off
                return spared and unadjusted and _NOT_ADJUSTED.search(self.text)
            case "recalls":
                return reading.cites and _RECALLS.search(self.text)
            case "consolidates":
                return Kind.FLEX_CONSOLIDATION in reading.kinds
            case "settled":
                return reading.settlements
            case "accelerates":
                return reading.accelerations or (Kind.ACCELERATION in reading.kinds and not reading.roots)
            case "called_off":
                return reading.called_off
            case "offer":
                return _OFFER.search(self.title)
            case "limits":
                return "LIMIT" in self.title
            case "pricing":
                return _PRICING.search(self.title)
            case "delay":
                return self.holds("pricing")
        return False

    @cached_property
    def symbols(self) -> frozenset[str]:
        held = securities((*self.parts, *self.recited))
        roots = self.reading.named_roots()
        return frozenset({*roots, *map(stem, roots), *held, *(one.partition(".")[0] for one in held)})

    def knows(self, symbol: str) -> bool:
        return symbol in self.symbols or symbol in self._printed

    @cached_property
    def _printed(self) -> set[str]:
        """The symbols in the tables, and the issuer's own ticker, which an adjusted root need not resemble."""
        first = A_BRACKETED_TICKER.search(self.text)
        return {*A_ROOT.findall(f"{self.title} {self.understood}"), *([first["bracketed"]] if first else ())}

    @cached_property
    def days(self) -> set[dt.date | None]:
        reading = self.reading
        return {
            *(parse_date(day) for day in A_DATE.findall(self.understood)),
            *(each.effective for each in reading.contracts),
            *(each.effective for each in reading.recitals),
            *(day for one in reading.settlements for day in (one.effective, one.exercised_from, one.exercised_through)),
            *(each.expiration for each in reading.accelerations),
            reading.effective,
        } - {None}

    @cached_property
    def _cash(self) -> set[Decimal]:
        """The cash of the terms, as a whole and in its parts."""
        totals = {total_cash(contract.deliverable or ()) for contract in self.reading.contracts}
        earlier = total_cash(tuple(self.recited))
        amounts = {part.amount for part in self.parts if isinstance(part, Cash)}
        return (totals | amounts | {total - earlier for total in totals}) - {Decimal(0)}

    @cached_property
    def _amounts(self) -> set[Decimal]:
        reading = self.reading
        return {
            *self._cash,
            *amounts_in(self.understood),
            *(contract.strike_reduction for contract in reading.contracts if contract.strike_reduction),
            *(figure for one in reading.cash_in_lieu for figure in (one.price, one.amount) if figure),
        }

    @cached_property
    def _quantities(self) -> set[Decimal]:
        found = {one.quantity for one in self.reading.cash_in_lieu if one.quantity}
        for contract in self.reading.contracts:
            totals: dict[str, Decimal] = {}
            for part in contract.deliverable or ():
                if isinstance(part, Shares | CashInLieu):
                    totals[part.symbol] = totals.get(part.symbol, 0) + part.quantity
                    found.add(part.quantity)
            count = contract.contract_multiplier or 1
            found.update(total * times for total in totals.values() for times in (1, count))
            found.update(figure for figure in (contract.strike_reduction, contract.strike_divisor) if figure)
            if contract.strike_divisor not in (None, 1):
                # The shares that a split adds to each old one.
                found.add((contract.strike_divisor or 1) - Decimal(1))
        return found

    @cached_property
    def _before(self) -> set[Decimal]:
        """How many shares a contract may have delivered until now."""
        return {_HUNDRED, *(part.quantity for part in self.recited if isinstance(part, Shares))}

    @cached_property
    def unrecited(self) -> bool:
        """The memo adjusts an adjusted root, and does not say what that delivered, so no rate can be checked."""
        return self.holds("adjusted_before") and not self.recited and not self.holds("follow_up")

    def is_cash(self, figure: Decimal) -> bool:
        """Whether a sum that ends in this figure ends in the terms."""
        priced = (one.amount for one in self.reading.cash_in_lieu)
        return figure in self.worked or figure in priced or self._among(figure, self._cash)

    def is_amount(self, figure: Decimal) -> bool:
        return figure in self.worked or self._among(figure, self._amounts) or figure in self._nets

    def is_quantity(self, figure: Decimal) -> bool:
        if figure == _HUNDRED or figure in self.worked or self._among(figure, self._quantities):
            return True
        if not ("ROUND" in self.text or "WHOLE" in self.text) or not self.holds("whole_shares"):
            return False
        exact = [figure * before for before in self._before]
        return any({one.to_integral_value(ROUND_CEILING), one // 1} & self._quantities for one in exact)

    def _among(self, figure: Decimal, figures: set[Decimal]) -> bool:
        """The figure is one of these, or is its rate for one share."""
        if figure in figures:
            return True
        return any(abs(figure * before - one) <= CENT for before in self._before for one in figures)

    @cached_property
    def _nets(self) -> set[Decimal]:
        """A gross amount and what comes off it, where the rest is the cash of the terms."""
        amounts = sorted(set(amounts_in(self.text)[:40]), reverse=True)
        amounts = [one for one in amounts if not self._among(one, self._cash)][:_MOST_AMOUNTS]
        groups = (group for size in (2, 3, 4) for group in combinations(amounts, size))
        return {one for group in groups if self._among(group[0] - sum(group[1:]), self._cash) for one in group}

    def add_up(self, amounts: Iterable[Decimal]) -> bool:
        """Whether these are the parts of an amount in the terms."""
        return self._among(sum(amounts, Decimal(0)), self._amounts)

    def nets_out(self) -> bool:
        """The memo takes fees or taxes off a gross amount, and its terms have what is left."""
        return bool(self._nets)

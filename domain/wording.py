"""A contract's terms in an analyst's words."""

from occledger.domain.basket import describe_basket, plain
from occledger.domain.reading import Contract


def adjustment_in_words(terms: Contract) -> str:
    roots = terms.old_root if terms.old_root == terms.new_root else f"{terms.old_root} → {terms.new_root}"
    return f"{roots}{f' from {terms.effective}' if terms.effective else ''}: {terms_in_words(terms)}"


def terms_in_words(terms: Contract) -> str:
    words = ["deliverable not stated" if terms.deliverable is None else describe_basket(terms.deliverable)]
    if terms.strike_reduction:
        words.append(f"strikes less {plain(terms.strike_reduction)}")
    if terms.strike_divisor and terms.strike_divisor != 1:
        prices = "strikes" if terms.instrument == "option" else "prices"
        words.append(f"{prices} divided by {plain(terms.strike_divisor)}")
    if terms.strike_increment:
        words.append(f"strikes rounded to the nearest {plain(terms.strike_increment)}")
    if terms.contract_multiplier and terms.contract_multiplier != 1:
        words.append(f"contracts times {plain(terms.contract_multiplier)}")
    return "; ".join(words)

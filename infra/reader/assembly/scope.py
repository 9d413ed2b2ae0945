"""Which roots a table of terms applies to, and from which day."""

from occledger.domain.reading import Kind
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.assembly.tables import Table
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.symbols import Step
from occledger.infra.reader.segments.labels import Field
from occledger.infra.reader.tokens import A_ROOT, is_named

# "The terms of the ABC1 options are as follows"
_INTRODUCTION = pattern(r"TERMS (OF|FOR) (THE )?(?P<roots>.{1,150}?) (ARE|WILL BE|IS) AS FOLLOWS")
# " per ABC1 contract"
_PER_CONTRACT = pattern(r" PER (?P<roots>[A-Z0-9/, ]{2,100}?) CONTRACT")


def table_steps(copy: Copy, heading: Heading, table: Table, tables: list[Table], kinds: list[Kind]) -> list[Step]:
    steps = table.steps or _from_heading(copy, heading, table, tables)
    if not steps:
        where = table.start, table.start + 20
        copy.hold("root_without_terms", "the memo does not say which roots its terms are for", where)
    announced = {step.old: step for step in heading.steps if step.new}
    dated = [step for step in heading.steps if step.day]
    day, day_at = (table.day.value, table.day.at) if table.day else (heading.effective, heading.effective_at)
    if not table.day and len(tables) > 1 and not day and (above := next((t.day for t in tables if t.day), None)):
        day, day_at = above
    result: list[Step] = []
    for step in steps:
        if step.new is None:
            known = announced.get(step.old, step)
            step = step._replace(new=known.new or step.old, new_at=known.new_at)
        if not step.day:
            # The heading alone may say that the new root comes a day after the new terms.
            in_heading = ((o.day, o.day_at) for o in dated if (o.old, o.new) == (step.old, step.new))
            own_day, own_day_at = next(in_heading, (day, day_at))
            step = step._replace(day=own_day, day_at=own_day_at)
        if all(other.old != step.old for other in result) and step.old != step.new and step.day:
            earlier = [o for o in dated if o.old == o.new == step.old and o.day and o.day < step.day]
            stated = any(other.old == other.new == step.old for other in steps)
            if earlier and not stated and (day == earlier[0].day or kinds == [Kind.SYMBOL_CHANGE]):
                result.append(earlier[0])
            elif not stated and day and day < step.day:
                result.append(step._replace(new=step.old, new_at=step.old_at, day=day, day_at=day_at))
        result.append(step)
    if heading.pending or (table.day and not table.day.value):
        return [step._replace(day=None) for step in result if step.old != step.new or not _renamed(step, result)]
    if day and result and table.day and all(step.day != day for step in result):
        copy.hold("heading_date", f"the effective date is {day}, but no root changes on that day", day_at)
    return result


def _renamed(step: Step, steps: list[Step]) -> bool:
    return any(other.old == step.old != other.new for other in steps)


def _from_heading(copy: Copy, heading: Heading, table: Table, tables: list[Table]) -> list[Step]:
    """The roots of a table that names none under a label."""
    text = copy.text
    claimed = {step.old for other in tables if other is not table for step in other.steps}
    steps = [step for step in heading.steps if step.old not in claimed]
    rivals = [other for other in tables if other is not table and not other.steps and Field.DELIVERABLE in other.seen]
    if heading.loose:
        return []
    introductions = list(_INTRODUCTION.finditer(text, max(0, table.start - 250), table.start))
    if introductions:
        named = set(A_ROOT.findall(introductions[-1]["roots"]))
        if not rivals:
            named.update(root for found in _PER_CONTRACT.finditer(text) for root in A_ROOT.findall(found["roots"]))
        chosen = [step for step in steps if is_named(step.old, named) or step.new in named]
        if not rivals and "FUTURES" in named:
            chosen += [step for step in steps if step.instrument == "future" and step not in chosen]
        if chosen:
            return chosen
    if any(listing.roots for listing in table.listings):
        keys = {root for listing in table.listings for root in listing.roots}
        return [step for step in steps if is_named(step.old, keys) or step.new in keys]
    if table.instrument:
        alike = [other for other in rivals if other.instrument in (table.instrument, None)]
        if all(other.instrument is None for other in alike) and (table.instrument == "future" or not alike):
            return [step for step in steps if step.instrument == table.instrument]
        return []
    if rivals:
        only_futures = all(other.instrument == "future" for other in rivals)
        return [step for step in steps if step.instrument == "option"] if only_futures else []
    if len({step.instrument for step in steps}) > 1 and not copy.ends_after(table.start):
        # A table for the futures may have followed.
        return [step for step in steps if step.instrument == "option"]
    return steps

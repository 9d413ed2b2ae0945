"""The security master as SQL views, for other tools. Their names and columns are a promise.

They unpack the JSON of `ledger_roots.terms` when they are read, so they cost an ingest nothing. They restate the rules
of `projections/answers/master.py`, and a test holds the two to the same rows.
"""

from sqlalchemy import Connection

# How long before an adjustment its memo may be published.
_NOTICE_DAYS = 60


def create_views(connection: Connection) -> None:
    sql = _PostgreSQL() if connection.dialect.name == "postgresql" else _SQLite()
    views = {
        "occ_terms": _terms(sql),
        "occ_components": _components(sql),
        "occ_changes": _changes(sql),
        "occ_upcoming": _upcoming(sql),
    }
    for name, query in views.items():
        for statement in sql.define(name, query):
            connection.exec_driver_sql(statement)


class _SQLite:
    """What the two databases say differently. A path is keys with dots between."""

    today = "date('now', 'localtime')"

    def define(self, view: str, query: str) -> list[str]:
        return [f"DROP VIEW IF EXISTS {view}", f"CREATE VIEW {view} AS {query}"]

    def roots(self, name: str) -> str:
        """The table of roots, for a FROM clause, such that `self.terms(name)` is the JSON of a row."""
        return f"ledger_roots AS {name}"

    def terms(self, name: str) -> str:
        return f"{name}.terms"

    def each(self, json: str, key: str, name: str) -> str:
        """A list's items, for a FROM clause, as `name.value`."""
        return f"json_each({json}, '$.{key}') AS {name}"

    def place(self, name: str) -> str:
        """The place of an item in its list, from 1."""
        return f"({name}.key + 1)"

    def text(self, json: str, path: str) -> str:
        """A value as text, or a list as JSON."""
        # Not `->>`: a tool with an older SQLite could then not open the file at all.
        return f"json_extract({json}, '$.{path}')"

    def item(self, json: str, key: str, index: str) -> str:
        return f"json_extract({json}, '$.{key}[' || {index} || ']')"

    def plain(self, name: str) -> str:
        """An item that is itself a text."""
        return f"{name}.value"

    def typed(self, text: str, kind: str) -> str:
        # It has neither dates nor exact numbers.
        return text

    def days_before(self, day: str, days: int) -> str:
        return f"date({day}, '-{days} days')"

    def joined(self, text: str, rows: str, order: str) -> str:
        """The texts of some rows run together; empty where there is none."""
        return (
            f"(SELECT coalesce(group_concat(part, ''), '') FROM (SELECT {text} AS part FROM {rows} ORDER BY {order}))"
        )


class _PostgreSQL:
    today = "CURRENT_DATE"

    def define(self, view: str, query: str) -> list[str]:
        # Replaced, not dropped, so that grants and users' own views stay.
        return [f"CREATE OR REPLACE VIEW {view} AS {query}"]

    def roots(self, name: str) -> str:
        # One NUL, which jsonb refuses, would otherwise fail every query.
        json = rf"replace({name}.terms, E'\\u0000', E'\\ufffd')"
        return f"ledger_roots AS {name} CROSS JOIN CAST({json} AS jsonb) AS {name}_json (terms)"

    def terms(self, name: str) -> str:
        return f"{name}_json.terms"

    def each(self, json: str, key: str, name: str) -> str:
        items = f"jsonb_array_elements(nullif({json} -> '{key}', 'null')) WITH ORDINALITY AS item (value, place)"
        # The planner takes every list for a hundred items, and spends seconds compiling a query that it thinks huge.
        # This condition is always true, and brings its guess down to one.
        return f"LATERAL (SELECT * FROM {items} WHERE place * 0 = 0 OFFSET 0) AS {name}"

    def place(self, name: str) -> str:
        return f"CAST({name}.place AS integer)"

    def text(self, json: str, path: str) -> str:
        return f"({json} #>> '{{{path.replace('.', ',')}}}')"

    def item(self, json: str, key: str, index: str) -> str:
        return f"({json} -> '{key}' -> {index})"

    def plain(self, name: str) -> str:
        return self.text(f"{name}.value", "")

    def typed(self, text: str, kind: str) -> str:
        return f"CAST({text} AS {kind})"

    def days_before(self, day: str, days: int) -> str:
        return f"({day} - {days})"

    def joined(self, text: str, rows: str, order: str) -> str:
        return f"(SELECT coalesce(string_agg({text}, '' ORDER BY {order}), '') FROM {rows})"


_Sql = _SQLite | _PostgreSQL


def _terms(sql: _Sql) -> str:
    terms = sql.terms("r")
    inferred = sql.joined(f"' ' || {sql.plain('i')}", sql.each("p.value", "inferred", "i"), sql.place("i"))
    memos = sql.joined(f"' ' || {sql.text('s.value', 'id')}", sql.each("p.value", "sources", "s"), sql.place("s"))
    basis = sql.text("p.value", "basis")
    warnings = (
        f"CASE {basis} WHEN 'gap' THEN ' | gap: ' || {sql.text('p.value', 'reason')} ELSE '' END",
        _warnings(sql, terms),
        _warnings(sql, "p.value"),
        _dated(sql, _days_between(sql, _start(sql), _end(sql))),
        _anticipated(sql),
        _component_warnings(sql),
    )
    return _select(
        _periods(sql),
        root="r.root",
        instrument=sql.text(terms, "instrument"),
        valid_from=_start(sql),
        valid_to=_end(sql),
        basis=basis,
        multiplier=sql.typed(sql.text("p.value", "multiplier"), "numeric"),
        expiration=_day(sql, "p.value", "expiration"),
        components=sql.text("p.value", "deliverable"),
        inferred=f"substr({inferred}, 2)",
        memos=f"substr({memos}, 2)",
        warnings=f"substr({' || '.join(warnings)}, 4)",
    )


def _components(sql: _Sql) -> str:
    texts = {name: sql.text("c.value", name) for name in ("type", "symbol", "name", "cusip", "description", "less")}
    numbers = {name: sql.typed(sql.text("c.value", name), "numeric") for name in ("quantity", "amount", "allocation")}
    flags = {name: sql.typed(sql.text("c.value", name), "boolean") for name in ("approximate", "delayed")}
    return _select(
        _periods(sql, sql.each("p.value", "deliverable", "c")),
        root="r.root",
        valid_from=_start(sql),
        valid_to=_end(sql),
        place=sql.place("c"),
        **texts,
        **numbers,
        **flags,
    )


def _changes(sql: _Sql) -> str:
    terms = sql.terms("r")

    def changes(key: str, prefix: str, warnings: str) -> str:
        def text(name: str) -> str:
            return sql.text("x.value", prefix + name)

        numbers = ("multiplier", "strike_divisor", "strike_reduction", "contract_multiplier")
        return _select(
            f"{sql.roots('r')} CROSS JOIN {sql.each(terms, key, 'x')} WHERE {text('from')} = r.root",
            root="r.root",
            new_root=text("to"),
            instrument=text("instrument"),
            stage=text("stage"),
            effective=sql.typed(text("effective"), "date"),
            **{name: sql.typed(text(name), "numeric") for name in numbers},
            memo=sql.typed(text("source.number"), "bigint"),
            memo_id=text("source.id"),
            published=sql.typed(text("source.date"), "date"),
            components=text("deliverable"),
            warnings=f"substr({warnings}, 4)",
            # Last, since PostgreSQL can add a column to a view only at its end.
            strike_rounding=sql.typed(text("strike_rounding"), "numeric"),
        )

    days = sql.each("v.value", "transition_days", "d")
    that_day = _dated(sql, f"{days} WHERE {sql.plain('d')} = {sql.text('x.value', 'date')}")
    own = f"{_warnings(sql, terms)} || {_warnings(sql, 'x.value')} || {that_day}"
    firm = changes("transitions", "change.", f"{own} || {_on_new_terms(sql, that_day)}")
    since = _dated(sql, _days_between(sql, _day(sql, "x.value", "source.date"), "NULL"))
    anticipated = changes("anticipated", "", f"{_warnings(sql, terms)} || {since}")
    return f"{firm}\nUNION ALL\n{anticipated}"


def _on_new_terms(sql: _Sql, given: str) -> str:
    """The dated warnings on the new root on the day of the change `x`, unless they are among those `given`."""
    day, message = _day(sql, "x.value", "date"), sql.text("u.value", "warning.message")
    days = (
        f"{sql.each('u.value', 'days', 'e')} WHERE coalesce({_day(sql, 'e.value', 'start')} <= {day}, 1 = 1) "
        f"AND coalesce({day} < {_day(sql, 'e.value', 'end')}, 1 = 1)"
    )
    found = sql.joined(
        f"' | ' || {sql.text('u.value', 'warning.code')} || ': ' || {message}",
        f"{sql.each(sql.terms('n'), 'dated_warnings', 'u')} WHERE EXISTS (SELECT 1 FROM {days}) "
        f"AND replace({given}, {message}, '') = {given}",
        sql.place("u"),
    )
    return f"coalesce((SELECT {found} FROM {sql.roots('n')} WHERE n.root = {sql.text('x.value', 'change.to')}), '')"


def _upcoming(sql: _Sql) -> str:
    ahead = f"stage = 'anticipated' OR effective > {sql.today}"
    return f"SELECT * FROM occ_changes WHERE ({ahead}) AND (published IS NULL OR published <= {sql.today})"


def _select(rows: str, /, **columns: str) -> str:
    listed = ",\n  ".join(f'{value} AS "{name}"' for name, value in columns.items())
    return f"SELECT\n  {listed}\nFROM {rows}"


def _periods(sql: _Sql, *more: str) -> str:
    tables = " CROSS JOIN ".join((sql.roots("r"), sql.each(sql.terms("r"), "periods", "p"), *more))
    return f"{tables} WHERE {sql.text('p.value', 'basis')} NOT IN ('retired', 'not_effective')"


def _day(sql: _Sql, json: str, path: str) -> str:
    return sql.typed(sql.text(json, path), "date")


def _start(sql: _Sql) -> str:
    return _day(sql, "p.value", "start")


def _end(sql: _Sql) -> str:
    return _day(sql, sql.item(sql.terms("r"), "periods", sql.place("p")), "start")


def _before_the_end(sql: _Sql, day: str) -> str:
    return f"coalesce({day} < {_end(sql)}, 1 = 1)"


def _memo(sql: _Sql, json: str) -> str:
    return f"coalesce('#' || {sql.text(json, 'source.number')}, 'memo ' || {sql.text(json, 'source.id')})"


def _warnings(sql: _Sql, json: str) -> str:
    said = f"' | ' || {sql.text('w.value', 'code')} || ': ' || {sql.text('w.value', 'message')}"
    return sql.joined(said, sql.each(json, "warnings", "w"), sql.place("w"))


def _dated(sql: _Sql, rows: str) -> str:
    """Each dated warning `v` for which there are such rows."""
    said = f"' | ' || {sql.text('v.value', 'warning.code')} || ': ' || {sql.text('v.value', 'warning.message')}"
    memos = f"{sql.each(sql.terms('r'), 'dated_warnings', 'v')} WHERE EXISTS (SELECT 1 FROM {rows})"
    return sql.joined(said, memos, sql.place("v"))


def _days_between(sql: _Sql, start: str, end: str) -> str:
    return (
        f"{sql.each('v.value', 'days', 'd')} WHERE coalesce({_day(sql, 'd.value', 'start')} < {end}, 1 = 1) "
        f"AND coalesce({start} < {_day(sql, 'd.value', 'end')}, 1 = 1)"
    )


def _anticipated(sql: _Sql) -> str:
    said = (
        f"' | anticipated: ' || {_memo(sql, 'a.value')} || ' anticipates an adjustment of ' || "
        f"{sql.text('a.value', 'from')} || '; no memo here says whether that took place'"
    )
    in_time = _before_the_end(sql, _day(sql, "a.value", "source.date"))
    return sql.joined(said, f"{sql.each(sql.terms('r'), 'anticipated', 'a')} WHERE {in_time}", sql.place("a"))


def _component_warnings(sql: _Sql) -> str:
    """Actions on a basket's securities that should have brought a further adjustment, and did not here."""
    symbol, terms = sql.text("c.value", "symbol"), sql.terms("o")
    bare = f"upper({symbol})"
    for mark in "./- ":
        bare = f"replace({bare}, '{mark}', '')"

    day = _day(sql, "s.value", "date")
    own = (
        f"{sql.each('p.value', 'sources', 'm')} WHERE {sql.text('m.value', 'id')} = {sql.text('s.value', 'source.id')}"
    )
    changed = sql.joined(
        f"' | component_changed: ' || {_memo(sql, 's.value')} || ' changed ' || {symbol} || ' on ' || "
        f"{sql.text('s.value', 'date')} || ', and no memo here covers ' || r.root",
        f"{sql.each(terms, 'transitions', 's')} WHERE {sql.text('s.value', 'kind')} IN ('adjusted', 'recited') "
        f"AND {day} > {_start(sql)} AND {_before_the_end(sql, day)} AND NOT EXISTS (SELECT 1 FROM {own})",
        sql.place("s"),
    )

    day = _day(sql, "w.value", "source.date")
    held = sql.joined(
        f"' | component_memo_held: ' || {sql.text('w.value', 'message')} || "
        f"', and ' || r.root || ' delivers ' || {symbol}",
        f"{sql.each(terms, 'warnings', 'w')} WHERE {sql.text('w.value', 'code')} IN ('memo_held', 'memo_conflict') "
        f"AND ({day} IS NULL OR {day} >= {sql.days_before(_start(sql), _NOTICE_DAYS)}) AND {_before_the_end(sql, day)}",
        sql.place("w"),
    )

    earlier = f"{sql.place('e')} < {sql.place('c')} AND {sql.text('e.value', 'symbol')} = {symbol}"
    securities = (
        f"{sql.each('p.value', 'deliverable', 'c')} WHERE {_start(sql)} IS NOT NULL AND {bare} <> r.root "
        f"AND NOT EXISTS (SELECT 1 FROM {sql.each('p.value', 'deliverable', 'e')} WHERE {earlier})"
    )
    return sql.joined(
        f"(SELECT {changed} || {held} FROM {sql.roots('o')} WHERE o.root = {bare})", securities, sql.place("c")
    )

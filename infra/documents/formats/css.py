"""As much of a page's styles as it takes to tell which words are struck out or hidden."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from occledger.domain.errors import FileRefused
from occledger.infra.documents.patterns import pattern

MAX_RULES = 2_000
# "/* a comment */"
_COMMENT = pattern(r"(?s)/\*.*?(\*/|$) | <!-- | -->")
# "p.old {"
_BLOCK = pattern(r"(?P<words>[^{}]*)(?P<brace>[{}]|$)")
# "span.old#first"
_SIMPLE = pattern(r"(\* | [a-z][\w-]*)?([.#][\w-]+)*")
# ".old"
_NAME = pattern(r"[.#]?[\w-]+")
# "[lang=en]"
_CONDITION = pattern(r"\[[^\]]*\] | \([^)]*\) | :+[\w-]+")
# "a:hover": not how the page's own words look at rest
_PASSING = pattern(r":(hover | focus | active | before | after | marker | placeholder | -)")
# "0pt"
_ZERO = pattern(r"0*\.?0+[a-z%]*")
STRIKING_TAGS = {"s", "del", "strike"}
_HIDING = {"display": "none", "visibility": "hidden", "mso-hide": "all"}


class Tag(NamedTuple):
    name: str
    attributes: dict[str, str]

    def names(self) -> set[str]:
        classes = (f".{each}" for each in self.attributes.get("class", "").lower().split())
        present = (f".has-{name}" for name in self.attributes)
        return {self.name, f"#{self.attributes.get('id', '').lower()}", *classes, *present}


class _Rule(NamedTuple):
    weight: tuple[int, int, int]
    # What the element's ancestors must be, outermost first, and then the element itself.
    steps: list[set[str]]
    # False where the rule has a condition that is not worked out here.
    certain: bool
    effects: dict[str, bool]


class Styles:
    def __init__(self, sheet: str) -> None:
        self._rules = sorted(_rules(sheet), key=lambda rule: rule.weight)
        if len(self._rules) > MAX_RULES:
            raise FileRefused(f"the page has more than {MAX_RULES:,} rules that strike or hide text: print it to PDF")

    def state(self, tag: Tag, ancestors: Sequence[Tag]) -> Literal["live", "removed", "doubtful"]:
        effects = {"display": "hidden" in tag.attributes}
        doubtful, names = False, tag.names()
        for rule in self._rules:
            above = map(Tag.names, ancestors)
            if rule.steps[-1] <= names and all(any(step <= each for each in above) for step in rule.steps[:-1]):
                if rule.certain:
                    effects |= rule.effects
                else:
                    doubtful = doubtful or any(rule.effects.values())
        effects |= _effects(tag.attributes.get("style", ""))
        if tag.name in STRIKING_TAGS or any(effects.values()):
            return "removed"
        return "doubtful" if doubtful else "live"


def _effects(declarations: str) -> dict[str, bool]:
    effects = {}
    for declaration in declarations.lower().split(";"):
        name, _, value = (part.strip() for part in declaration.replace("!important", "").partition(":"))
        if name in ("text-decoration", "text-decoration-line"):
            effects["struck"] = "line-through" in value
        elif name == "text-line-through":
            effects[name] = value != "none"
        elif name in _HIDING:
            effects[name] = value == _HIDING[name]
        elif name == "opacity":
            effects[name] = bool(_ZERO.fullmatch(value))
    return effects


def _rules(sheet: str) -> Iterator[_Rule]:
    opened: list[str] = []
    for block in _BLOCK.finditer(_COMMENT.sub(" ", sheet).lower()):
        if block["brace"] == "{":
            opened.append(block["words"].rpartition(";")[2].strip())
        elif opened:
            selectors, effects = opened.pop(), _effects(block["words"])
            always = all(each in ("@media all", "@media screen") for each in opened)
            if not always:
                # What is hidden only on paper or on a small screen is still the page's text.
                effects = {name: value for name, value in effects.items() if name == "struck"}
            if effects and not selectors.startswith("@"):
                yield from (_rule(x, always, effects) for x in selectors.split(",") if not _PASSING.search(x))


def _rule(selector: str, always: bool, effects: dict[str, bool]) -> _Rule:
    certain = always and all(_SIMPLE.fullmatch(step) for step in selector.replace(">", " ").split())
    plain = _CONDITION.sub(lambda found: _as_class(found[0]), selector).replace("~", "+").rpartition("+")[2]
    steps = [set(_NAME.findall(step)) for step in plain.replace(">", " ").split()] or [set()]
    return _Rule((selector.count("#"), selector.count("."), len(steps)), steps, certain, effects)


def _as_class(condition: str) -> str:
    """`[hidden]` asks for an attribute, which `Tag.names` gives in the form of a class."""
    name = _NAME.search(condition) if condition.startswith("[") else None
    return f".has-{name[0]}" if name else ""

"""Regular expressions that a person can review.

They are Python's, with three differences:

- Line breaks, indentation, the spaces in " | ", and comments after two spaces are only layout. Any other space
  matches a space. At either end of a line, or beside a bar, it is written `[ ]`.
- Plain brackets only group. What the code uses has a name: `(?P<day>...)`.
- The comment above each pattern opens with an example in quotes, and a test checks that it matches.
"""

import re

_LINE_BREAK = re.compile(r"(?:  # .*)?\n *(?:(\|) )?")
# Escapes and sets of characters are matched too, so that a bracket or bar within them is left alone.
_SYNTAX = re.compile(r"\\.|\[(?:\\.|[^\]\\])+\]|\((?!\?)| \| ")
_STANDARD = {"(": "(?:", " | ": "|"}


def pattern(source: str, flags: int = 0) -> re.Pattern[str]:
    one_line = _LINE_BREAK.sub(r"\1", source)
    return re.compile(_SYNTAX.sub(lambda found: _STANDARD.get(found[0], found[0]), one_line), flags)

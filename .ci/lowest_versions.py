"""Prints a pip requirement for the lowest version of everything that pyproject.toml lets a user install."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
extras = (each for name, group in project["optional-dependencies"].items() if name != "dev" for each in group)
for requirement in (*project["dependencies"], *extras):
    wanted, semicolon, marker = requirement.partition(";")
    name = re.split(r"[\s<>=!~]", wanted)[0]
    if name.startswith(project["name"] + "["):
        continue
    if not (bound := re.search(r"[>=~]=\s*([\w.]+)", wanted)):
        sys.exit(f"pyproject.toml gives {name} no lower bound")
    print(f"{name}=={bound[1]}{semicolon}{marker}")

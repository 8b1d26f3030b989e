"""Prints the lowest allowed version of each direct dependency, as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    print("==".join(re.match(r"([\w-]+)>=([0-9.]+)", requirement).groups()))

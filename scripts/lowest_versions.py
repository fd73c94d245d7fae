"""Prints constraints for pip that pin each dependency to the lowest version that is declared."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["plot"], *extras["cluster"]]:
    if lowest := re.match(r"([\w.-]+).*?>=([\d.]+)", requirement):
        print(f"{lowest[1]}=={lowest[2]}")

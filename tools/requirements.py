"""Prints the named groups of requirements in pyproject.toml for pip; with `minimum`, at their least."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
groups = {"build": project["build-system"]["requires"], "run": project["project"]["dependencies"]}
groups |= project["project"]["optional-dependencies"]
for group in (word for word in sys.argv[1:] if word != "minimum"):
    for requirement in groups[group]:
        if not requirement.startswith("lotwise"):
            print(requirement.replace(">=", "==") if "minimum" in sys.argv else requirement)

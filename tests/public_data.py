"""Public benchmark files, which are not part of the project."""

import json
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("LOTWISE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def public_path(name):
    """The file or folder `name`; where it is absent the calling test skips, or in CI fails."""
    path = FOLDER / name
    if not path.exists():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{name} is not in {FOLDER}; point LOTWISE_DATA at the public data")
    return path


def public_cases(name):
    return [json.loads(line) for line in public_path(name).read_text().splitlines()]

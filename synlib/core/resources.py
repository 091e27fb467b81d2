"""Where the chapters, the catalog and the bibliography are: in the wheel, or in a checkout."""

from pathlib import Path
from typing import Any

import yaml

PACKAGE = Path(__file__).resolve().parents[1]
IN_CHECKOUT = not (PACKAGE / "_bundled").is_dir()
ROOT = PACKAGE.parent if IN_CHECKOUT else PACKAGE / "_bundled"


def read_yaml(path: Path) -> Any:
    """Read one of the project's own YAML files."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # ten times as fast, where it is built
    return yaml.load(path.read_text(encoding="utf-8"), loader)

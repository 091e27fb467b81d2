"""Links to the project's repository and to Binder. Both come from one setting, or are absent."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from synlib.core import InputError


def repository_url(config: Mapping[str, Any]) -> str:
    """Return ``repository: url`` of ``_config.yml``, or nothing while it is not set."""
    url = str((config.get("repository") or {}).get("url") or "").strip()
    url = url.rstrip("/").removesuffix(".git")
    if url and not re.fullmatch(r"https://[\w.:-]+(/[\w.~-]+)+", url):
        raise InputError(
            f"_config.yml: the repository's url is '{url}'. Give its web address, as "
            "https://HOST/OWNER/NAME, or leave it empty."
        )
    return url


def binder_url(repository: str, chapter: str) -> str:
    """Return the address that opens a student's notebook, which ``.binder/postBuild`` writes."""
    on_github = repository.removeprefix("https://github.com/")
    source = f"gh/{on_github}" if on_github != repository else f"git/{quote(repository, safe='')}"
    return f"https://mybinder.org/v2/{source}/HEAD?urlpath=lab/tree/course/student/{chapter}.ipynb"

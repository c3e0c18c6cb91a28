"""Paths as users give them."""

import os
from pathlib import Path


def expanded(name: str | Path) -> Path:
    """Put the home folder in place of a leading `~`.

    `Path.expanduser` would fail on a name of another kind, such as Excel's `~$sales.xlsx`.
    """
    return Path(os.path.expanduser(name))  # noqa: PTH111


def absolute_path(name: str | Path) -> Path:
    return expanded(name).absolute()

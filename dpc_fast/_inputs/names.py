"""What the names of columns say, and how a message lists them."""

import re
from collections.abc import Sequence

import numpy as np

LATITUDE = {"lat", "latitude"}
LONGITUDE = {"lon", "lng", "long", "longitude"}
LIST_CHARACTERS = 130


def column_names(X: object) -> list[str]:
    """Return the names of a data frame's or an Arrow table's columns if all are text, or none."""
    # pandas offers each column as an attribute too, so only the class is asked.
    names = list(getattr(X, "column_names" if hasattr(type(X), "column_names") else "columns", []))
    return names if all(isinstance(name, str) for name in names) else []


def name_words(name: str) -> list[str]:
    """The words of `customerID` or `Row_No.`, in lower case and without digits."""
    return re.findall(r"[^\W\d_]+°?", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def listed(names: Sequence[str], room: int = LIST_CHARACTERS) -> str:
    """As many names as there is room for, and a count of the rest."""
    ends = np.cumsum([len(name) + 2 for name in names[:room]])
    shown = max(1, int(np.sum(ends <= room)))
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more

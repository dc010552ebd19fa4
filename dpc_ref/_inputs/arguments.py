"""Checks on the arguments. Each returns its value in a plain Python type."""

import math
import numbers
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

LINKAGES = ("dependent", "border")


def choice(name: str, value: object, choices: Collection[str]) -> str:
    message = f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}"
    if not isinstance(value, str):
        raise TypeError(message)
    if value not in choices:
        raise ValueError(message)
    return value


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for float64; give a smaller number") from None


def positive(name: str, value: object, *, allow_infinite: bool = False) -> float:
    number = real(name, value)
    if not number > 0:
        raise ValueError(f"{name} must be positive, not {value}")
    if number == math.inf and not allow_infinite:
        raise ValueError(f"{name} must be finite, not {value}")
    return number


def not_negative(name: str, value: object) -> float:
    number = real(name, value)
    if not number >= 0:
        raise ValueError(f"{name} must be zero or more, not {value}")
    return number


def integer(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    return int(value)


def count(name: str, value: object) -> int:
    number = integer(name, value)
    if number < 1:
        raise ValueError(f"{name} must be at least 1, not {value}")
    return number


def flag(name: str, value: object) -> bool:
    if type(value).__name__ not in ("bool", "bool_"):  # NumPy has its own.
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def distinct_rows(name: str, value: object, n: int) -> list[int]:
    if not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a sequence of row numbers, not {value!r}")
    rows = [integer(f"each of {name}", row) for row in value]
    for row, times in Counter(rows).items():
        if not 0 <= row < n:
            raise ValueError(f"{name} has row {row}, but the rows are 0 to {n - 1}")
        if times > 1:
            raise ValueError(f"{name} has row {row} more than once; give each row once")
    return rows


def one_rule(**rules: object) -> None:
    given = [name for name, value in rules.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"give only one of {' and '.join(given)}, since each chooses the centers")


class CutOptions(NamedTuple):
    n_clusters: int | None = None
    delta_min: float | None = None
    centers: object = None
    rho_min: float = 0
    linkage: str | None = None
    min_cluster_size: int | None = None
    max_cluster_size: int | None = None
    noise: bool = False
    between: tuple[int, int] | None = None  # a range that was given as `n_clusters`

    @property
    def names_centers(self) -> bool:
        return any(rule is not None for rule in (self.n_clusters, self.delta_min, self.centers))

    @property
    def has_sizes(self) -> bool:
        return self.min_cluster_size is not None or self.max_cluster_size is not None

    @property
    def most_clusters(self) -> float:
        return self.between[1] if self.between else self.n_clusters or math.inf


def cut_options(**given: Any) -> CutOptions:
    given = CutOptions()._asdict() | given
    one_rule(**{name: given[name] for name in ("n_clusters", "delta_min", "centers")})
    if given["linkage"] is not None:
        choice("linkage", given["linkage"], LINKAGES)
    if isinstance(ends := given["n_clusters"], tuple | list):
        given |= {"n_clusters": None, "between": _as_range(ends, given), "linkage": "border"}
    for name in "n_clusters", "min_cluster_size", "max_cluster_size":
        given[name] = None if given[name] is None else count(name, given[name])
    if given["delta_min"] is not None:
        given["delta_min"] = positive("delta_min", given["delta_min"], allow_infinite=True)
    given["rho_min"] = not_negative("rho_min", given["rho_min"])
    given["noise"] = flag("noise", given["noise"])

    options = CutOptions(**given)
    if options.linkage == "border" and options.n_clusters is None and options.names_centers:
        raise ValueError(
            f"{'centers' if options.delta_min is None else 'delta_min'} chooses centers in the "
            f"decision graph, which linkage='border' does not cut; give n_clusters instead, "
            f"or use linkage='dependent'"
        )
    if (options.min_cluster_size or 0) > (options.max_cluster_size or math.inf):
        raise ValueError(
            f"min_cluster_size={options.min_cluster_size} is above "
            f"max_cluster_size={options.max_cluster_size}; lower the first, or raise the second"
        )
    return options


def _as_range(ends: Any, given: dict[str, Any]) -> tuple[int, ...]:
    counts = tuple(count("n_clusters", end) for end in ends)
    if len(counts) != 2 or counts[0] > counts[1]:
        raise ValueError(
            f"n_clusters={counts} is not a range; give the fewest and then the most, "
            f"as in n_clusters=(2, 8)"
        )
    if given["linkage"] == "dependent":
        raise ValueError(
            f"n_clusters={counts} is a range, and linkage='dependent' cannot choose in one; "
            f"give one number, or use linkage='border'"
        )
    return counts

"""The tables that the experiment drivers write, and what is measured from them."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

# The paper's name for the experiment of each driver.
TESTS = {
    "semiconductor": "Test I(a)",
    "two_maxwellians": "Test I(b)",
    "riemann": "Test II",
    "blast_wave": "Test III",
}

# A sweep has levelled off where its errors stay within this factor of the last one.
PLATEAU_FACTOR = 1.25


@dataclass(frozen=True)
class Table:
    """The rows of a CSV file whose first column is the Knudsen number."""

    rows: list[dict[str, str]]

    def __getitem__(self, column: str) -> Numbers:
        """A column of numbers, with NaN for an empty cell."""
        return np.array([float(row[column] or "nan") for row in self.rows])

    def first(self, column: str) -> float:
        return float(self[column][0])

    def of_method(self, method: str) -> "Table":
        return Table([row for row in self.rows if row["method"] == method])

    def grouped(self, column: str) -> dict[float, "Table"]:
        """The rows for each value of a column, in ascending order."""
        groups: dict[float, Table] = {}
        for row in self.rows:
            groups.setdefault(float(row[column]), Table([])).rows.append(row)
        return dict(sorted(groups.items()))

    def by_knudsen(self) -> dict[float, "Table"]:
        """The rows for each Knudsen number, from the largest down."""
        return dict(reversed(self.grouped("knudsen").items()))


@dataclass(frozen=True)
class Results:
    """The output folder of one driver."""

    folder: Path

    def table(self, name: str) -> Table:
        path = self.folder / f"{name}.csv"
        with path.open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        if not rows:
            raise ValueError(f"{path} has no rows; run the driver {self.folder.name} again")
        return Table(rows)


@dataclass(frozen=True)
class Saturation:
    """How the error of bi depends on the cap on its points."""

    # The smallest cap from which the error stays level; infinite if the last cap broke down.
    start: float
    # The error at the largest cap.
    level: float
    # The number of caps on the plateau.
    length: int
    # The largest error of a finished run, over the level.
    fall: float


def saturation(sweep: Table) -> Saturation:
    order = np.argsort(sweep["max_points"])
    caps, errors = sweep["max_points"][order], sweep["error"][order]
    level = float(errors[-1])
    length = 0
    for error in errors[::-1]:
        if not level / PLATEAU_FACTOR <= error <= level * PLATEAU_FACTOR:
            break
        length += 1
    if length == 0:
        return Saturation(math.inf, level, 0, math.nan)
    fall = float(np.nanmax(errors)) / level if level > 0 else math.inf
    return Saturation(float(caps[-length]), level, length, fall)


def power_of_ten(value: float) -> int | None:
    """The exponent of a small power of ten, and None for any other number."""
    exponent = round(math.log10(value))
    return exponent if exponent < 0 and math.isclose(value, 10.0**exponent) else None

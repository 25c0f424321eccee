"""Plots error against run time from the table that adaptive_bench writes."""

import argparse
import csv
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from style import METHOD_COLOURS, save, use_style

TESTS = {
    "two_maxwellians": "Test I(b), two Maxwellians",
    "riemann": "Test II, Riemann problem",
    "blast_wave": "Test III, blast wave",
}
KNUDSEN_NUMBERS = {1.0: "1", 1e-2: "10^{-2}", 1e-4: "10^{-4}"}
MARKERS = {"low": "s", "bi": "D", "adaptive": "o-"}
TIGHTEST_TOLERANCE = 1e-6


def draw_panel(axes: Axes, rows: list[dict[str, str]]) -> None:
    for method, marker in MARKERS.items():
        runs = [row for row in rows
                if row["method"] == method and float(row["tolerance"] or 1) >= TIGHTEST_TOLERANCE]
        axes.loglog([float(run["seconds"]) for run in runs], [float(run["error"]) for run in runs],
                    marker, color=METHOD_COLOURS[method], markersize=4 if len(runs) > 1 else 6,
                    label=method + (", tolerance $10^{-2}$ to $10^{-6}$" if len(runs) > 1 else ""))
    high = next(row for row in rows if row["method"] == "high")
    axes.axvline(float(high["seconds"]), color=METHOD_COLOURS["high"], linestyle="--",
                 label="time of high")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("figure", type=Path, help="the path of the PNG and PDF, without suffix")
    arguments = parser.parse_args()
    with arguments.table.open(newline="", encoding="utf-8") as table:
        rows = list(csv.DictReader(table))

    use_style()
    figure = Figure(figsize=(9, 7), layout=ConstrainedLayoutEngine(rect=(0, 0.04, 1, 0.96)))
    grid = figure.subplots(len(KNUDSEN_NUMBERS), len(TESTS), sharex=True, sharey=True)
    for panels, (knudsen, label) in zip(grid, KNUDSEN_NUMBERS.items()):
        for axes, (case, title) in zip(panels, TESTS.items()):
            draw_panel(axes, [row for row in rows
                              if row["case"] == case and float(row["knudsen"]) == knudsen])
            axes.set_title(rf"{title}, $\varepsilon = {label}$")
        panels[0].set_ylabel(r"relative $\ell^1$ distance from high")
    for axes in grid[-1]:
        axes.set_xlabel("seconds on one thread")
    figure.legend(*grid[0][0].get_legend_handles_labels(), loc="lower center", ncol=4)
    save(figure, arguments.figure)
    print(f"Wrote {arguments.figure}.png")


if __name__ == "__main__":
    main()

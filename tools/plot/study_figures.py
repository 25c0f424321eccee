"""The figures of a sweep and of a convergence study."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from output_files import Columns, read_columns, read_json, read_rows, reading
from panels import (LABELS, NamedFigures, add_legend, is_round_off, label_of, line_style,
                    panel_figure, profile_figure)
from plane_figures import read_profile
from style import plain
from units import Units

Row = dict[str, str]

SPACING_LABELS = {"space.cells": (r"$\Delta x$", "length"), "time.step": (r"$\Delta t$", "time"),
                  "velocity.points": (r"$\Delta v$", "velocity"),
                  "space.refine": ("size of the triangles, over that of the unrefined", "")}
FLUXES = ("mass_flow", "force_x", "force_y", "force_z", "energy_flow")
# These hold the pressure, which drives nothing.
PUSHES = ("left_force_x", "right_force_x", "bottom_force_y", "top_force_y")
MOST_FLUXES = 6
# Keys that hold a word with a unit, but do not have that unit.
COUNTS = ("points", "dimensions", "symmetry", "order", "scheme", "steady", "gas.mass")


def units_of(folders: list[Path]) -> Units:
    """Those of the first of these runs that has a summary."""
    summaries = (folder / "summary.json" for folder in folders)
    return next((Units.of(read_json(file)) for file in summaries if file.is_file()), Units())


def number_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def grouped(rows: list[Row], keys: list[str]) -> dict[str, list[Row]]:
    """The rows that share the values of these keys, under a label that names them."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        label = ", ".join(f"{key.rsplit('.')[-1]} = {row[key]}" for key in keys)
        groups.setdefault(label, []).append(row)
    return groups


def spans_decades(values: list[float]) -> bool:
    return len(values) > 0 and 0 < 10 * min(values) <= max(values)


def set_up_x_axis(axes: Axes, key: str, rows: list[Row], units: Units) -> dict[str, float]:
    """Returns where each value lies: numbers at their size, anything else in a row."""
    axes.set_xlabel(units.label(plain(key), "" if key.endswith(COUNTS) else key))
    places = {row[key]: number_or_nan(row[key]) for row in rows}
    if all(map(math.isfinite, places.values())):
        if spans_decades([places[row[key]] for row in rows if row["status"] != "refused"]):
            axes.set_xscale("log", nonpositive="mask")
        return places
    axes.set_xticks(range(len(places)), [plain(text, 12) for text in places])
    return {text: place for place, text in enumerate(places)}


def draw_result(axes: Axes, result: str, rows: list[Row], key: str, others: list[str],
                units: Units) -> None:
    places = set_up_x_axis(axes, key, rows, units)
    shown: list[float] = []
    has_negative = any(number_or_nan(row[result]) < 0 for row in rows)
    for index, group in enumerate(grouped(rows, others).values()):
        group.sort(key=lambda row: places[row[key]])
        # Zero stands for a number that the method does not have, such as the estimate of `low`.
        values = [(number_or_nan(row[result]) or math.nan) if row["status"] == "finished"
                  else math.nan for row in group]
        axes.plot([places[row[key]] for row in group], values, marker="o", **line_style(index))
        bars = [number_or_nan(row.get(f"{result}_error", "")) for row in group]
        if any(map(math.isfinite, bars)):
            ends = np.array([values]) + np.outer([-1, 1], bars)
            axes.vlines([places[row[key]] for row in group], *ends, color="black", zorder=3)
        shown += [value for value in values if value > 0]
    if spans_decades(shown) and result != "mean_points" and not has_negative:
        axes.set_yscale("log", nonpositive="mask")
    axes.set_ylabel(label_of(result, units))
    if missing := [places[row[key]] for row in rows if row["status"] != "finished"]:
        axes.plot(missing, [1] * len(missing), "kx", clip_on=False, markersize=7,
                  transform=axes.get_xaxis_transform())


def driven_fluxes(rows: list[Row], units: Units) -> list[str]:
    """The fluxes that are more than noise, but those that mirror an earlier one."""
    finished = [row for row in rows if row["status"] == "finished"]
    sizes = {name: np.nan_to_num([abs(number_or_nan(row[name])) for row in finished])
             * units.as_force(name) for name in rows[0] if name.endswith(FLUXES)}
    pressure = max((sizes.pop(name).max(initial=0) for name in PUSHES if name in sizes), default=0)
    noise = max([1e-12 * pressure] + [1e-5 * size.max(initial=0) for size in sizes.values()])
    names: list[str] = []
    # The name of a boundary may have underscores of its own.
    kinds = {name: next(kind for kind in FLUXES if name.endswith(kind)) for name in sizes}
    # Of two that mirror each other, the one that is positive comes first.
    for name in sorted(sizes, key=lambda name: (
            FLUXES.index(kinds[name]),
            np.nansum([number_or_nan(row[name]) for row in finished]) < 0)):
        size = sizes[name]
        alike = (other for other in names if kinds[other] == kinds[name])
        if size.max(initial=0) > noise and not any(
                np.allclose(size, sizes[other], rtol=1e-3, atol=noise) for other in alike):
            names.append(name)
    # In one dimension the gas that flows along the walls passes no end.
    flows = not units.is_planar and any(
        abs(number_or_nan(row.get("momentum_y", ""))) > 1e-9 * units.speed * float(row["mass"])
        for row in finished)
    loads = [name for name in rows[0]
             if name in ("conductance", "momentum_z")
             or name.endswith(("_drag_coefficient", "_wall_temperature"))]
    return ["momentum_y"] * flows + (loads + names)[:MOST_FLUXES]


def sweep_figure(title: str, rows: list[Row], keys: list[str], units: Units) -> Figure:
    """Results against the first numeric key, with a line for each combination of the others."""
    key = next((key for key in keys if all(math.isfinite(number_or_nan(row[key])) for row in rows)),
               keys[0])
    others = [other for other in keys if other != key]
    error = "relative_error" if "relative_error" in rows[0] else "error_estimate"
    results = [result for result in ("distance", error, "mean_points", "nonequilibrium")
               if any(number_or_nan(row.get(result, "")) > 0 for row in rows)] + ["seconds"]
    results = driven_fluxes(rows, units) + results
    figure, panels = panel_figure(title, len(results))
    for axes, result in zip(panels, results):
        draw_result(axes, result, rows, key, others, units)
    labels = [label or "finished" for label in grouped(rows, others)]
    add_legend(figure, list(panels[0].lines), labels + ["a run that did not finish"])
    return figure


def sweep_figures(folder: Path, study: dict[str, Any]) -> NamedFigures:
    keys, title = study["keys"], study["title"]
    rows = read_rows(folder / "sweep.csv", [*keys, "status", "seconds", "folder"])
    units = units_of([folder / row["folder"] for row in rows if row["status"] == "finished"])
    yield "sweep", sweep_figure(title, rows, keys, units)
    if finished := grouped([row for row in rows if row["status"] == "finished"], keys):
        profiles = [read_profile(folder / group[0]["folder"])
                    for group in finished.values()]
        yield "profile", profile_figure(title, profiles, list(finished), units)


def difference_figure(title: str, rows: list[Row], profile: Columns, units: Units) -> Figure:
    """Two levels have one difference in each field, and no slope to show."""
    shares = {name: float(row["error"]) / float(np.nanmean(abs(profile[name]))) for row in rows
              if (name := row["field"]) in profile and not is_round_off([profile], name, units)}
    figure, (axes,) = panel_figure(title, 1)
    figure.set_figheight(1.6 + 0.3 * len(shares))
    bars = axes.barh([LABELS.get(name, plain(name)) for name in shares], list(shares.values()),
                     log=any(shares.values()))
    axes.bar_label(bars, fmt="%.1e", padding=3)
    axes.margins(x=0.2)
    axes.invert_yaxis()
    axes.set_xlabel("mean difference of the two levels, over the mean size of the field\n"
                    "(an order needs a third level)")
    return figure


def convergence_figure(title: str, rows: list[Row], key: str, units: Units) -> Figure:
    figure, (axes,) = panel_figure(title, 1)
    figure.set_figheight(4.2)
    fields = list(grouped(rows, ["field"]).values())
    if units.is_si:
        # Each field has a unit of its own. One without an order is round-off.
        fields = [[row | {"error": str(float(row["error"]) / float(field[0]["error"]))}
                   for row in field] for field in fields
                  if float(field[0]["error"]) > 0 and field[-1]["order"]] or fields
    largest = max(float(row["error"]) for field in fields for row in field)
    above_round_off = [field for field in fields
                       if max(float(row["error"]) for row in field) > max(1e-9 * largest, 1e-14)]
    spacings = [float(row["spacing"]) for row in fields[0]]
    labels = []
    for index, field in enumerate(above_round_off or fields):
        axes.plot(spacings, [float(row["error"]) for row in field], marker="o", **line_style(index))
        order = field[-1]["order"]
        labels.append(field[-1]["field"] + (f", order {float(order):.2f}" if order else ""))
    if largest > 0:
        axes.set_yscale("log", nonpositive="mask")
        for order_shown, dashes in ((1, ":"), (2, "--"), (3, "-.")):
            axes.plot(spacings, [2 * largest * (h / spacings[0])**order_shown for h in spacings],
                      dashes, color="0.5", linewidth=1)
            labels.append(f"slope {order_shown}")
    axes.set(xscale="log", xlabel=units.label(*SPACING_LABELS[key]),
             ylabel="mean difference from the next level" + units.is_si * ", over the first")
    axes.set_xticks(spacings, [f"{spacing:.3g}" for spacing in spacings])
    axes.set_xticks([], minor=True)
    add_legend(figure, list(axes.lines), labels)
    return figure


def convergence_figures(folder: Path, study: dict[str, Any]) -> NamedFigures:
    table = folder / "convergence.csv"
    rows = read_rows(table, ["field", "spacing", "error", "order"])
    runs = [folder / run for run in study["runs"]]
    with reading(table):
        if len({row["spacing"] for row in rows}) == 1:
            figure = difference_figure(study["title"], rows, read_columns(runs[1] / "profile.csv"),
                                       units_of(runs))
        else:
            figure = convergence_figure(study["title"], rows, study["keys"][0], units_of(runs))
    yield "convergence", figure

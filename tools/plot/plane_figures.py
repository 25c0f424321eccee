"""The figures of a run in two dimensions: fields, centre lines and loads along surfaces."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from output_files import Array, Plane, read_plane, read_rows, reading
from panels import NamedFigures, add_legend, label_of, line_style, panel_figure, profile_figure
from style import plain
from units import Units

SURFACE_COLUMNS = ("mass_flow", "force_x", "force_y", "energy_flow", "x", "y", "length",
                   "normal_x", "normal_y")


def evenly_spaced(plane: Plane, name: str, x: Array, y: Array) -> Array:
    """The field at these points, with NaN in solids."""
    values = np.nan_to_num(plane.fields[name])
    rows = np.array([np.interp(x, plane.centres(0), row) for row in values])
    even = np.array([np.interp(y, plane.centres(1), column) for column in rows.T]).T
    cells = np.ix_(np.searchsorted(plane.faces[1], y) - 1, np.searchsorted(plane.faces[0], x) - 1)
    return np.asarray(even + 0 * plane.fields[name][cells])


def draw_lines(axes: Axes, plane: Plane, vector: str, units: Units) -> None:
    """The lines that follow a vector, unless it is round-off."""
    x, y = (np.linspace(faces[0], faces[-1], 402)[1:-1] for faces in plane.faces)
    along_x, along_y = (evenly_spaced(plane, f"{vector}_{axis}", x, y) for axis in "xy")
    noise = 100 * units.round_off(vector, float(np.nanmax(plane.fields["density"])))
    if np.nanmax(np.hypot(along_x, along_y), initial=0) > noise:
        sizes = np.array([np.ptp(x), np.ptp(y)])
        axes.streamplot(x, y, along_x, along_y, color="white", linewidth=0.6, arrowsize=0.7,
                        density=np.clip(sizes / sizes.max(), 0.3, 0.9))


def draw_field(axes: Axes, plane: Plane, values: Array, label: str, units: Units,
               vector: str = "") -> None:
    x, y = plane.faces
    axes.grid(False)
    mesh = axes.pcolormesh(x, y, values, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes)
    axes.set_title(label)
    if vector:
        draw_lines(axes, plane, vector, units)
    is_sliver = not 0.1 < np.ptp(y) / np.ptp(x) < 10
    axes.set(xlabel=units.label("$x$", "length"), ylabel=units.label("$y$", "length"),
             xlim=x[[0, -1]], ylim=y[[0, -1]], facecolor="0.6",
             aspect="auto" if is_sliver else "equal")


def fields_figure(title: str, plane: Plane, units: Units) -> Figure:
    fields = plane.fields
    figure, panels = panel_figure(title, 4, width=4.6)
    shape = float(np.clip(np.ptp(plane.faces[1]) / np.ptp(plane.faces[0]), 0.3, 1.2))
    figure.set_figheight(6.2 * shape + 1.9)
    speed = np.sqrt(sum(fields.get(f"velocity_{axis}", 0)**2 for axis in "xyz"))
    draw_field(panels[0], plane, speed,
               units.label("speed", "velocity") + ", with streamlines", units, "velocity")
    draw_field(panels[1], plane, fields["temperature"],
               units.label("$T$", "temperature") + ", with heat-flux lines", units, "heat_flux")
    draw_field(panels[2], plane, fields["density"], label_of("density", units), units)
    draw_field(panels[3], plane, fields.get("pressure", fields["density"] * fields["temperature"]),
               label_of("pressure", units), units)
    return figure


def loads_around(rows: Sequence[dict[str, str]]) -> dict[str, Array]:
    """Per unit length, against the way along the boundary. That runs with x or y along a side, and
    clockwise round a solid from the foot of its left face. Shear counts along it."""
    face = {name: np.array([float(row[name]) for row in rows]) for name in SURFACE_COLUMNS}
    turn = -1 if rows[0]["name"] in ("left", "top") else 1
    along = -turn * face["normal_y"], turn * face["normal_x"]
    quarter = np.round(np.arctan2(-face["normal_y"], face["normal_x"]) / (np.pi / 2)) % 4
    order = np.lexsort((along[0] * face["x"] + along[1] * face["y"], quarter))
    push = face["force_x"] * face["normal_x"] + face["force_y"] * face["normal_y"]
    loads = {"normal force": push,
             "shear": face["force_x"] * along[0] + face["force_y"] * along[1],
             "energy flux": face["energy_flow"], "mass flux": face["mass_flow"]}
    if "force_z" in rows[0]:
        loads["shear along z"] = np.array([float(row["force_z"]) for row in rows])
    length = face["length"][order]
    return {"way": np.cumsum(length) - length / 2} | {
        name: values[order] / length for name, values in loads.items()}


def surface_figure(title: str, path: Path, units: Units) -> Figure:
    rows = read_rows(path, ("name", *SURFACE_COLUMNS))
    with reading(path):
        loads = {name: loads_around([row for row in rows if row["name"] == name])
                 for name in dict.fromkeys(row["name"] for row in rows)}
    largest = {name: units.as_force(name) * max(abs(load[name]).max() for load in loads.values())
               for name in loads[rows[0]["name"]] if name != "way"}
    names = [name for name, size in largest.items() if size >= 1e-12 * max(largest.values())]
    figure, panels = panel_figure(title, len(names))
    for axes, name in zip(panels, names):
        for index, load in enumerate(loads.values()):
            axes.plot(load["way"], load[name], marker=".", **line_style(index))
        axes.set(xlabel=units.label("way along the boundary", "length"),
                 ylabel=units.label(plain(name), name if "flux" in name else "stress"))
    add_legend(figure, list(panels[0].lines), list(loads))
    return figure


def plane_figures(title: str, folders: Sequence[Path], labels: Sequence[str],
                  units: Units) -> NamedFigures:
    """Of the first folder. The centre lines show all."""
    planes = [read_plane(folder) for folder in folders]
    yield "fields", fields_figure(title, planes[0], units)
    for name, axis in (("profile", 0), ("profile-y", 1)):
        lines = [plane.centre_line(axis) for plane in planes]
        yield name, profile_figure(f"{title}, centre line along {'xy'[axis]}", lines, labels,
                                   units, "xy"[axis])
    yield "surface", surface_figure(title, folders[0] / "surface.csv", units)

"""The figures of a run in two dimensions: fields, centre lines and loads along surfaces."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from elements import Elements, read_elements
from mesh_figure import close_up, frame, mesh_figure
from output_files import Array, Columns, Plane, read_columns, read_plane, read_rows, reading
from panels import NamedFigures, add_legend, label_of, line_style, panel_figure, profile_figure
from style import plain
from units import Units

SURFACE_COLUMNS = ("mass_flow", "force_x", "force_y", "energy_flow", "x", "y", "length",
                   "normal_x", "normal_y")

Result = Plane | Elements


def read_result(folder: Path) -> Result:
    return read_elements(folder) or read_plane(folder)


def read_profile(folder: Path) -> Columns:
    """In two dimensions, that along x through the middle."""
    profile = read_columns(folder / "profile.csv")
    return read_result(folder).centre_line(0) if "y" in profile else profile


def draw_lines(axes: Axes, x: Array, y: Array, even: Columns, vector: str, units: Units) -> None:
    """The lines that follow a vector, where it is more than noise."""
    along_x, along_y = (even[f"{vector}_{axis}"] for axis in "xy")
    noise = 100 * units.round_off(vector, float(np.nanmax(even["density"], initial=0)))
    size = np.hypot(along_x, along_y)
    largest = np.nanmax(np.hypot(size, even.get(f"{vector}_z", 0)), initial=0)
    # A swirl leaves some error in the plane, and a uniform stream some heat flux.
    least = 1e-3 * largest
    if vector == "velocity":
        # Heat leaves some error in the speed, as a share of q/p.
        heat = np.hypot(even["heat_flux_x"], even["heat_flux_y"])
        pressure = even.get("pressure", even["density"] * even["temperature"])
        least = 1e-3 * float(np.nanmedian(heat)) / max(float(np.nanmedian(pressure)), 1e-300)
    is_noise = ~(size > max(noise, least))
    if not is_noise.all() and np.nanmax(size) > 1e-2 * largest:
        along_x = np.where(is_noise, np.nan, along_x)
        sizes = np.array([np.ptp(x), np.ptp(y)])
        axes.streamplot(x, y, along_x, along_y, color="white", linewidth=0.6, arrowsize=0.7,
                        density=np.clip(sizes / sizes.max(), 0.3, 0.9))


def draw_field(axes: Axes, result: Result, values: Array, label: str) -> None:
    axes.grid(False)
    if isinstance(result, Plane):
        mesh = axes.pcolormesh(*result.faces, values, rasterized=True)
    else:
        # A polynomial overshoots at a singular corner, which should not set the scale.
        least, most = np.quantile(values[:, 3:], (0, 1))
        mesh = axes.tripcolor(*result.flattened(values), shading="gouraud", rasterized=True,
                              vmin=least, vmax=most)
    axes.figure.colorbar(mesh, ax=axes)
    axes.set(title=label, facecolor="0.6")


def fields_figure(title: str, result: Result, units: Units) -> Figure:
    """Where small elements fill only a small part of the gas, it shows that part."""
    fields = result.fields
    near = close_up(result) if isinstance(result, Elements) else None
    box = result.box if near is None else near
    figure, panels = panel_figure(title, 4, width=4.6)
    figure.set_figheight(6.2 * float(np.clip(np.ptp(box[1]) / np.ptp(box[0]), 0.3, 1.2)) + 1.9)
    speed = np.sqrt(sum(fields.get(f"velocity_{axis}", 0)**2 for axis in "xyz"))
    draw_field(panels[0], result, speed, units.label("speed", "velocity") + ", with streamlines")
    draw_field(panels[1], result, fields["temperature"],
               units.label("$T$", "temperature") + ", with heat-flux lines")
    draw_field(panels[2], result, fields["density"], label_of("density", units))
    draw_field(panels[3], result, fields.get("pressure", fields["density"] * fields["temperature"]),
               label_of("pressure", units))
    x, y = (np.linspace(low, high, 402)[1:-1] for low, high in box)
    even = result.on_grid(x, y)
    for axes, vector in zip(panels, ("velocity", "heat_flux")):
        draw_lines(axes, x, y, even, vector, units)
    for axes in panels:
        frame(axes, box, units)
    return figure


def loads_around(rows: Sequence[dict[str, str]], is_in_order: bool) -> dict[str, Array]:
    """Per unit area, against the way along the boundary. That runs with x or y along a side, and
    clockwise round a solid. Shear counts along it."""
    face = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]
            if name != "name"}
    turn = -1 if rows[0]["name"] in ("left", "top") else 1
    along = -turn * face["normal_y"], turn * face["normal_x"]
    quarter = np.round(np.arctan2(-face["normal_y"], face["normal_x"]) / (np.pi / 2)) % 4
    order = (np.arange(len(rows))[::turn] if is_in_order
             else np.lexsort((along[0] * face["x"] + along[1] * face["y"], quarter)))
    # The folders of earlier releases have only the totals of each face.
    area = face.get("area", face["length"])
    push = face["force_x"] * face["normal_x"] + face["force_y"] * face["normal_y"]
    loads = {"pressure": face.get("pressure", push / area),
             "shear": (face["force_x"] * along[0] + face["force_y"] * along[1]) / area,
             "energy flux": face["energy_flow"] / area, "mass flux": face["mass_flow"] / area}
    if "force_z" in face:
        loads["shear along z"] = face["force_z"] / area
    if "wall_temperature" in face:
        loads["wall temperature"] = face["wall_temperature"]
    length = face["length"][order]
    return {"way": np.cumsum(length) - length / 2} | {
        name: values[order] for name, values in loads.items()}


def surface_figure(title: str, folder: Path, units: Units) -> Figure:
    path = folder / "surface.csv"
    with reading(folder / "state.h5"), h5py.File(folder / "state.h5", "r", locking=False) as file:
        is_in_order = "triangles" in file
    rows = read_rows(path, ("name", *SURFACE_COLUMNS))
    with reading(path):
        loads = {name: loads_around([row for row in rows if row["name"] == name], is_in_order)
                 for name in dict.fromkeys(row["name"] for row in rows)}
    largest = {name: units.as_force(name) * max(abs(load[name]).max() for load in loads.values())
               for name in loads[rows[0]["name"]] if name not in ("way", "wall temperature")}
    names = [name for name, size in largest.items() if size >= 1e-12 * max(largest.values())]
    # Around a shape, open ends are long and carry far more than walls, which they would flatten.
    is_open = [units.as_force("mass flux") * abs(load["mass flux"]).max()
               > 1e-12 * max(largest.values()) for load in loads.values()]
    are_apart = is_in_order and any(is_open) and not all(is_open)
    has_temperature = "wall_temperature" in rows[0]
    figure, panels = panel_figure(title, len(names) + has_temperature)
    for axes, name in zip(panels, names):
        for index, load in enumerate(loads.values()):
            shown = slice(0 if are_apart and is_open[index] != (name == "mass flux") else None)
            axes.plot(load["way"][shown], load[name][shown], marker=".", **line_style(index))
        axes.set_ylabel(units.label(plain(name), name if "flux" in name else "stress"))
    if has_temperature:
        for index, load in enumerate(loads.values()):
            # It is 0 where it is given rather than found.
            found = load["wall temperature"] > 0
            panels[-1].plot(load["way"][found], load["wall temperature"][found], marker=".",
                            **line_style(index))
        panels[-1].set_ylabel(units.label("wall temperature", "temperature"))
    for axes in panels:
        axes.locator_params(axis="x", nbins=4)
        axes.set_xlabel(units.label("way along the boundary", "length"))
    add_legend(figure, list(panels[0].lines), list(loads))
    return figure


def plane_figures(title: str, folders: Sequence[Path], labels: Sequence[str],
                  units: Units) -> NamedFigures:
    """Of the first folder. The centre lines show all."""
    planes = [read_result(folder) for folder in folders]
    if isinstance(planes[0], Elements):
        yield "mesh", mesh_figure(title, planes[0], folders[0] / "surface.csv", units)
    yield "fields", fields_figure(title, planes[0], units)
    for name, axis in (("profile", 0), ("profile-y", 1)):
        lines = [plane.centre_line(axis) for plane in planes]
        yield name, profile_figure(f"{title}, centre line along {'xy'[axis]}", lines, labels,
                                   units, "xy"[axis])
    yield "surface", surface_figure(title, folders[0], units)

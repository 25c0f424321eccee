"""The kinds of figure in section 5 of the paper, each drawn from one driver's tables."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

import style
from paper_data import Results, Table, power_of_ten

# The width of a journal page, in inches.
WIDTH = 7.0
MOMENTS = {"density": r"density $\rho$", "velocity_x": "velocity $u_1$",
           "temperature": "temperature $T$"}
# With these, the curves of a figure can be told apart in grey.
LINE_STYLES = ["-", "--", "-.", ":"]
MARKERS = ["o", "s", "^", "D"]


def knudsen_label(knudsen: float) -> str:
    exponent = power_of_ten(knudsen)
    return rf"$\varepsilon = {knudsen:g}$" if exponent is None else (
        rf"$\varepsilon = 10^{{{exponent}}}$")


def styled(table: Table) -> Iterator[tuple[int, str, str, Table]]:
    """The position, colour, label and rows of each Knudsen number."""
    for index, (knudsen, rows) in enumerate(table.by_knudsen().items()):
        yield index, style.COLOURS[index % len(style.COLOURS)], knudsen_label(knudsen), rows


def panels(figure: Figure, rows: int, columns: int, height: float, width: float = WIDTH
           ) -> list[Axes]:
    figure.set_size_inches(width, height)
    return list(figure.subplots(rows, columns, squeeze=False).flat)


def end_time(results: Results) -> str:
    return f"$t = {results.table('comparison').first('time'):g}$"


def compare(axes: Axes, profile: Table, column: str) -> None:
    high, bi = profile.of_method("high"), profile.of_method("bi")
    axes.plot(high["x"], high[column], color=style.METHOD_COLOURS["high"], linewidth=0.7,
              label="high fidelity", zorder=3)
    axes.plot(bi["x"], bi[column], "o", color=style.METHOD_COLOURS["bi"], markersize=2.4,
              label="bi-fidelity")
    axes.set(xlabel="$x$", ylabel=MOMENTS[column])


def legend_below(figure: Figure, axes: Axes) -> None:
    """One legend for all panels, in a strip of its own."""
    handles, labels = axes.get_legend_handles_labels()
    strip = 0.28 / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, strip, 1, 1 - strip))
    figure.legend(handles, labels, loc="lower center", ncols=len(labels), frameon=False)


def densities(figure: Figure, results: Results) -> str:
    profiles = results.table("profiles").by_knudsen()
    rows = math.ceil(len(profiles) / 2)
    grid = panels(figure, rows, 2, 0.6 + 2.2 * rows)
    for axes, (knudsen, profile) in zip(grid, profiles.items()):
        compare(axes, profile, "density")
        axes.set_title(knudsen_label(knudsen))
    for axes in grid[len(profiles):]:
        axes.remove()
    legend_below(figure, grid[0])
    return f"density at {end_time(results)}"


def moments(figure: Figure, results: Results, below: float = math.inf) -> str:
    """One row of panels for each Knudsen number below a bound, or for all if there is none."""
    everything = results.table("profiles").by_knudsen()
    profiles = {key: rows for key, rows in everything.items() if key < below} or everything
    grid = panels(figure, len(profiles), 3, 0.6 + 1.9 * len(profiles))
    for row, (knudsen, profile) in enumerate(profiles.items()):
        for axes, column in zip(grid[3 * row:], MOMENTS):
            compare(axes, profile, column)
            axes.set_title(knudsen_label(knudsen))
    legend_below(figure, grid[0])
    return f"moments at {end_time(results)}"


def fluid_moments(figure: Figure, results: Results) -> str:
    return moments(figure, results, below=1)


def histories(figure: Figure, results: Results) -> str:
    points, distance = panels(figure, 1, 2, 3.1)
    for index, colour, label, rows in styled(results.table("histories")):
        line = LINE_STYLES[index % len(LINE_STYLES)]
        points.plot(rows["time"], rows["points"], line, color=colour, label=label, linewidth=1.1)
        distance.semilogy(rows["time"], rows["nonequilibrium"], line, color=colour)
    equilibrium = r"\rho(f_B) M" if results.folder.name == "semiconductor" else "M(f_B)"
    points.set(xlabel="time $t$", ylabel=r"selected velocities $|\gamma|$", ylim=(0, None))
    points.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    distance.set(xlabel="time $t$", ylabel=rf"‖$f_B - {equilibrium}$‖$_{{\ell^1}}$")
    legend_below(figure, points)
    return "selected velocities and distance from equilibrium"


def sweep(figure: Figure, results: Results) -> str:
    (axes,) = panels(figure, 1, 1, 3.4, width=5.8)
    table = results.table("sweep")
    keys = [Line2D([], [], color="0.3", linestyle="--", linewidth=1, label="low fidelity")]
    rows_of_crosses = 0
    for index, colour, label, rows in styled(table):
        caps, errors = rows["max_points"], rows["error"]
        axes.semilogy(caps, errors, marker=MARKERS[index % len(MARKERS)], color=colour,
                      label=f"bi-fidelity, {label}")
        axes.axhline(rows.first("error_of_low"), color=colour, linestyle="--", linewidth=1)
        if (broken := caps[np.isnan(errors)]).size:
            # A breakdown has no error, so it is marked above the frame.
            rows_of_crosses += 1
            axes.plot(broken, np.full(broken.size, 1 + 0.035 * rows_of_crosses), "x", color=colour,
                      transform=axes.get_xaxis_transform(), clip_on=False)
    if rows_of_crosses:
        keys.append(Line2D([], [], color="0.3", marker="x", linestyle="", label="broke down"))
    axes.set(xlabel=r"most velocities allowed, $\Gamma_{\max}$",
             ylabel=r"relative $\ell^1$ distance from high fidelity",
             xlim=(0, 1.04 * table["max_points"].max()))
    axes.legend(handles=axes.get_legend_handles_labels()[0] + keys, loc="upper left",
                bbox_to_anchor=(1.01, 1), frameon=False)
    return f"error at $t = {table.first('time'):g}$"


def snapshots(figure: Figure, results: Results) -> str:
    table = results.table("snapshots")
    cells = table.grouped("x")
    grid = panels(figure, 1, len(cells), 2.5)
    points = table["selected"] > 0
    reach = min(1.4 * np.hypot(table["vx"], table["vy"])[points].max(), table["vx"].max())
    for axes, (x, rows) in zip(grid, cells.items()):
        axis = np.unique(rows["vx"])
        f = rows["f"].reshape(axis.size, axis.size, -1).max(axis=2)
        mesh = axes.pcolormesh(axis, axis, f.T, cmap="Blues", vmin=0, rasterized=True)
        chosen = rows["selected"] > 0
        axes.plot(rows["vx"][chosen], rows["vy"][chosen], "o", color=style.METHOD_COLOURS["bi"],
                  markersize=3, markeredgecolor="white", markeredgewidth=0.4,
                  label=rf"the {np.count_nonzero(chosen)} velocities of $\gamma$")
        axes.set(xlabel="$v_1$", title=f"$f_B$ at $x = {x:g}$", aspect="equal",
                 xlim=(-reach, reach), ylim=(-reach, reach))
        axes.grid(False)
        figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.05, 1)))
    grid[0].set_ylabel("$v_2$")
    legend_below(figure, grid[0])
    return (f"selected velocities at $t = {table.first('time'):g}$, "
            f"{knudsen_label(table.first('knudsen'))}")


def bounds(figure: Figure, results: Results) -> str:
    curves = {"similarity": "$R_s$", "in_plane_ratio": r"max$_v\,R_e$",
              "bound": r"empirical bound $\mathcal{E}$", "true_error": "true error"}
    colours = [style.COLOURS[0], style.COLOURS[2], style.COLOURS[1], "black"]
    steps = results.table("bounds").by_knudsen()
    grid = panels(figure, 1, len(steps), 3.2)
    for axes, (knudsen, rows) in zip(grid, steps.items()):
        for column, line, colour in zip(curves, ["--", ":", "-", "-"], colours):
            axes.semilogy(rows["time"], rows[column], line, color=colour, label=curves[column],
                          linewidth=0.7 if column == "true_error" else 1.2)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.set(xlabel="time $t$", title=knudsen_label(knudsen))
    for axes in grid[1:]:
        axes.sharey(grid[0])
        axes.tick_params(labelleft=False)
    grid[0].autoscale(axis="y")
    grid[0].set_ylabel("ratio, or relative error of one step")
    legend_below(figure, grid[0])
    return "the empirical error bound"

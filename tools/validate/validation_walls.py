"""Gases between plates: Couette flow and heat transfer."""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from validation_plots import draw_methods, draw_reference, panels
from validation_runs import Array, Run, Settings, Solution, Validation, largest

# Of the walls in couette.toml.
SPEED_DIFFERENCE = 0.1
BOTH_GRIDS = ("space.cells", "velocity.points")

# Hard spheres at k = 0.1 by DSMC (SPARTA), good to about 1%: the stress between walls that move at
# ±1, and the heat flux between walls at T = 1.2 and 0.8.
DSMC_KNUDSEN = 0.11284
DSMC_STRESS = 0.15377
DSMC_HEAT_FLUX = 0.09186


@dataclass(frozen=True)
class CouetteTable:
    """Published values of -stress_xy √2/Δu by k, from public transcriptions."""

    gas: str
    source: str
    knudsen_per_k: float
    stress: dict[float, float]
    margin: float


HARD_SPHERES = CouetteTable("hard-spheres", "Sone, Takata and Ohwada (1990)", 2 / sqrt(pi),
                            {0.1: 0.1015, 1: 0.3687, 10: 0.5289}, 0.015)
BGK = CouetteTable("bgk", "Jiang and Luo (2016)", 1 / sqrt(2),
                   {0.1: 0.0831122, 1: 0.3389252, 10: 0.5223249}, 0.01)


def couette_settings(table: CouetteTable, k: float, quick: bool) -> Settings:
    """A dense gas needs cells for its Knudsen layers."""
    if table is BGK:
        return {"model.collision": "bgk", "model.kernel": "maxwell",
                "velocity.dimensions": 2 if quick else 3, "space.cells": 20 if k < 1 else 8}
    return {"space.cells": 16 if k < 1 else 8 if k == 1 else 4}


def reduced_stress(run: Run) -> Array:
    return -run["stress_xy"] * sqrt(2) / SPEED_DIFFERENCE


def slow_couette(validation: Validation) -> Figure:
    labels = [("$x$", r"$-\sqrt{2}\,p_{xy}/\Delta u$")] * 2
    figure, row = panels("Slow Couette flow", labels)
    for axes, table in zip(row, (HARD_SPHERES, BGK)):
        for k, published in table.stress.items():
            if validation.quick and table is HARD_SPHERES and k != 0.1:
                continue
            # The linear profile with a slip length of k.
            velocity = [0, f"{SPEED_DIFFERENCE / (1 + 2 * k)} * x", 0]
            settings = couette_settings(table, k, validation.quick) | {
                "model.knudsen": k * table.knudsen_per_k, "initial.0.velocity": velocity}
            solution = validation.solve(f"couette-{table.gas}-{k:g}", "couette", settings)
            cheap = table is BGK or (k < 1 and not validation.quick)
            validation.check_refined(solution, "mean stress from published", table.margin,
                                     lambda run: float(reduced_stress(run).mean()) / published - 1,
                                     BOTH_GRIDS if cheap else ())
            draw_methods(axes, [(run["x"], reduced_stress(run)) for run in solution], k < 1)
            draw_reference(axes, np.linspace(-0.5, 0.5, 5), np.full(5, published),
                           table.source if k < 1 else None)
            axes.text(0.12, published + 0.015, f"$k$ = {k:g}", ha="center")
        axes.set(ylim=(0, 0.6), title="BGK" if table is BGK else "Hard spheres")
        axes.legend(loc=(0.03, 0.27))
    return figure


def energy_flux(run: Run) -> Array:
    return run["heat_flux_x"] + run["velocity_y"] * run["stress_xy"]


def spread(values: Array) -> float:
    return largest(values / values.mean() - 1)


def unlike_walls(validation: Validation) -> Solution:
    """Supersonic walls of unlike temperature. Steady fluxes of momentum and energy are uniform."""
    settings: Settings = {
        "space.left.velocity": [0, -1.5, 0], "space.right.velocity": [0, 1.5, 0],
        "space.left.temperature": 2, "space.left.accommodation": 0.8,
        "initial.0.velocity": [0, "x", 0], "initial.0.temperature": 2,
        "model.kernel": "vhs", "model.omega": 0.81, "model.directions": 36,
        "space.cells": 6, "time.steady": 1e-3, "method.tolerance": 1e-3}
    if validation.quick:
        settings |= {"velocity.points": 20, "velocity.limit": 9, "model.directions": 16}
    solution = validation.solve("couette-fast", "couette", settings)
    validation.check(solution, "spread of stress", 0.01, lambda run: spread(run["stress_xy"]))
    validation.check(solution, "spread of energy flux", 0.01, lambda run: spread(energy_flux(run)))
    return solution


def sonic_walls(validation: Validation) -> Solution:
    settings: Settings = {
        "model.knudsen": DSMC_KNUDSEN, "space.cells": 8 if validation.quick else 16,
        "space.left.velocity": [0, -1, 0], "space.right.velocity": [0, 1, 0],
        "initial.0.velocity": [0, "1.6*x", 0], "time.steady": 3e-4, "method.tolerance": 1e-3}
    solution = validation.solve("couette-sonic", "couette", settings)
    validation.check(solution, "mean stress from DSMC", 0.015,
                     lambda run: -float(run["stress_xy"].mean()) / DSMC_STRESS - 1)
    return solution


def fast_couette(validation: Validation) -> Figure:
    figure, row = panels("Fast Couette flow",
                         [("$x$", "$u_y$"), ("$x$", "$T$"), ("$x$", "$-p_{xy}$")])
    unlike, sonic = unlike_walls(validation), sonic_walls(validation)
    for axes, column in zip(row, ("velocity_y", "temperature")):
        draw_methods(axes, [(run["x"], run[column]) for run in unlike])
        axes.set_title("VHS, unlike walls")
    draw_methods(row[2], [(run["x"], -run["stress_xy"]) for run in sonic])
    draw_reference(row[2], np.linspace(-0.5, 0.5, 5), np.full(5, DSMC_STRESS), "DSMC")
    row[2].set(title="Hard spheres, walls at ±1", ylim=(0.9 * DSMC_STRESS, 1.1 * DSMC_STRESS))
    row[2].legend()
    return figure


def free_molecular_flux(run: Run) -> float:
    """q without collisions, for mean density 1 and walls of equal accommodation."""
    left, right = (run.case["space"][end] for end in ("left", "right"))
    hot, cold = left["temperature"], right["temperature"]
    share = left["accommodation"] / (2 - left["accommodation"])
    return float(share * sqrt(8 / pi) * (hot - cold) / (hot**-0.5 + cold**-0.5))


def fourier_flux(run: Run) -> Array:
    """-κ dT/dx, with κ = (15/4) μ and μ = 2εT for Maxwell molecules."""
    slope = np.gradient(run["temperature"], run["x"])
    return np.asarray(-7.5 * run.case["model"]["knudsen"] * run["temperature"] * slope)


def middle(run: Run) -> NDArray[np.bool_]:
    """The cells outside the Knudsen layers."""
    return np.abs(run["x"]) < 0.15


def free_molecular(validation: Validation) -> Solution:
    settings: Settings = {
        "model.knudsen": 1e6, "space.cells": 2,
        "space.left.accommodation": 0.7, "space.right.accommodation": 0.7}
    if validation.quick:
        settings |= {"space.cells": 1}
    solution = validation.solve("heat-free-molecular", "heat_transfer", settings)
    validation.check(solution, "heat flux from exact", 0.01,
                     lambda run: largest(run["heat_flux_x"] / free_molecular_flux(run) - 1))
    return solution


def continuum(validation: Validation) -> Solution:
    settings: Settings = {"model.kernel": "maxwell", "model.knudsen": 0.015,
                          "initial.0.density": "1 + 0.35*x",
                          "initial.0.temperature": "1 - 0.35*x"}
    if validation.quick:
        settings |= {"space.cells": 10, "time.steady": 1e-4}
    solution = validation.solve("heat-continuum", "heat_transfer", settings)
    validation.check(
        solution, "heat flux from Fourier's law", 0.01,
        lambda run: largest((run["heat_flux_x"] / fourier_flux(run) - 1)[middle(run)]))
    return solution


def heat_transfer(validation: Validation) -> Figure:
    figure, row = panels("Heat transfer between plates", [("$x$", "$q_x$")] * 3)
    free, dense = free_molecular(validation), continuum(validation)
    between = validation.solve("heat-transfer", "heat_transfer", {
        "model.knudsen": DSMC_KNUDSEN, "space.cells": 10 if validation.quick else 20})
    validation.check(between, "spread of heat flux", 0.02, lambda run: spread(run["heat_flux_x"]))
    validation.check_refined(between, "mean heat flux from DSMC", 0.015,
                             lambda run: float(run["heat_flux_x"].mean()) / DSMC_HEAT_FLUX - 1,
                             () if validation.quick else ("space.cells",))
    for axes, solution, gas in zip(row, (free, between, dense),
                                   ("No collisions", "Hard spheres", "Maxwell molecules")):
        draw_methods(axes, [(run["x"], run["heat_flux_x"]) for run in solution])
        mean = solution.high["heat_flux_x"].mean()
        axes.set(title=f"{gas}, ε = {solution.high.case['model']['knudsen']:.3g}",
                 xlim=(-0.52, 0.52), ylim=(0.9 * mean, 1.1 * mean))
    draw_reference(row[0], np.linspace(-0.5, 0.5, 5), np.full(5, free_molecular_flux(free.high)),
                   "exact")
    draw_reference(row[1], np.linspace(-0.5, 0.5, 5), np.full(5, DSMC_HEAT_FLUX), "DSMC")
    inside = middle(dense.high)
    draw_reference(row[2], dense.high["x"][inside], fourier_flux(dense.high)[inside],
                   "Fourier's law")
    for axes in row:
        axes.legend()
    return figure

"""Steady normal shocks in hard spheres."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from validation_plots import draw_methods, draw_reference, panels
from validation_runs import Array, Run, Settings, Validation, largest

# Ohwada, Phys. Fluids A 5, 217 (1993), at Mach 2, from a public transcription. His unit of length
# is √π/2 upstream mean free paths.
OHWADA_X = np.sqrt(np.pi) / 2 * np.array(
    [-6.087, -4.321, -3.241, -2.045, -1.203, -0.400, 0.400, 1.203, 2.045, 3.241, 6.087])
OHWADA = {
    "density": np.array(
        [1.007, 1.034, 1.088, 1.230, 1.410, 1.633, 1.857, 2.032, 2.151, 2.234, 2.281]),
    "temperature": np.array(
        [1.021, 1.098, 1.232, 1.496, 1.712, 1.875, 1.976, 2.029, 2.056, 2.071, 2.077]),
}
LABELS = [("$x$, in upstream mean free paths", label) for label in (r"$\rho$", "$T$")]


def cubic(x: Array, y: Array, point: float) -> float:
    """Interpolates through the four nearest values."""
    nearest = np.argsort(np.abs(x - point))[:4]
    return float(np.polyfit(x[nearest] - point, y[nearest], 3)[-1])


def centred(x: Array, density: Array, downstream: float) -> Array:
    """x from the point where the density is the mean of its ends."""
    return x - cubic(density, x, (1 + downstream) / 2)


def position(run: Run) -> Array:
    return centred(run["x"], run["density"], run.case["space"]["right"]["density"])


def error_from_ohwada(column: str, points: Array, run: Run) -> float:
    values = np.array([cubic(position(run), run[column], point) for point in points])
    return largest(values / OHWADA[column] - 1)


def mach_2(validation: Validation) -> Figure:
    small: Settings = {"velocity.points": 16, "velocity.limit": 9, "model.directions": 16,
                       "space.domain": [-8, 7], "space.cells": 45, "time.end": 8}
    solution = validation.solve("shock-mach-2", "normal_shock", small if validation.quick else {})
    points = centred(OHWADA_X, OHWADA["density"], 16 / 7)
    figure, row = panels("Normal shock in hard spheres at Mach 2", LABELS)
    for axes, (column, published) in zip(row, OHWADA.items()):
        refined = ("space.cells",) if column == "temperature" and not validation.quick else ()
        validation.check_refined(solution, f"{column} from Ohwada", 0.01,
                                 partial(error_from_ohwada, column, points), refined)
        draw_methods(axes, [(position(run), run[column]) for run in solution])
        draw_reference(axes, points, published, "Ohwada (1993)")
    row[0].legend()
    return figure


def shock_settings(mach: float) -> Settings:
    """The Rankine-Hugoniot states for γ = 5/3 as ends, and between them a ramp that is no shock."""
    speed = mach * (5 / 3)**0.5
    density = 4 * mach**2 / (mach**2 + 3)
    temperature = (5 * mach**2 - 1) / (4 * density)

    def ramp(upstream: float, downstream: float) -> str:
        return f"{upstream} + {downstream - upstream} * (1 + tanh(x/1.5))/2"

    return {"title": f"Normal shock at Mach {mach:g}",
            "space.left.velocity": [speed, 0, 0],
            "space.right.density": density,
            "space.right.velocity": [speed / density, 0, 0],
            "space.right.temperature": temperature,
            "initial.0.density": ramp(1, density),
            "initial.0.velocity": [f"{speed} / ({ramp(1, density)})", 0, 0],
            "initial.0.temperature": ramp(1, temperature),
            "initial.1.density": 0}


def flux_errors(run: Run) -> Array:
    """The fluxes of mass, momentum and energy over those upstream, less 1, one row each."""
    rho, u, stress = run["density"], run["velocity_x"], run["stress_xx"]
    energy = u * (rho * (u**2 + 3 * run["temperature"]) / 2 + stress) + run["heat_flux_x"]
    speed = run.case["space"]["left"]["velocity"][0]
    return np.array([rho * u / speed, (rho * u**2 + stress) / (speed**2 + 1),
                     energy / (speed * (speed**2 + 5) / 2)]) - 1.0


def strong_shock(validation: Validation) -> Figure:
    """No table is at hand, but a steady shock has uniform fluxes and joins the exact end states."""
    mach = 2.5 if validation.quick else 5
    settings = shock_settings(mach) | {"space.domain": [-6, 6], "space.cells": 40, "time.end": 8}
    if validation.quick:
        settings |= {"velocity.points": 20, "velocity.limit": 10.6, "model.directions": 16,
                     "space.cells": 24, "time.end": 16}
    solution = validation.solve(f"shock-mach-{mach}", "normal_shock", settings)
    downstream = solution.high.case["space"]["right"]
    validation.check(solution, "fluxes from those upstream", 0.01,
                     lambda run: largest(flux_errors(run)))
    figure, row = panels(f"Normal shock in hard spheres at Mach {mach}", LABELS)
    for axes, column in zip(row, OHWADA):
        ends = np.array([1, downstream[column]])
        # A mean free path upstream is several downstream, so the end cannot impose this value.
        inside = solution.high["x"][-1] - 1
        validation.check(solution, f"{column} from Rankine-Hugoniot", 0.01,
                         lambda run: cubic(run["x"], run[column], inside) / float(ends[1]) - 1)
        draw_methods(axes, [(position(run), run[column]) for run in solution])
        draw_reference(axes, position(solution.high)[[0, -1]], ends, "Rankine-Hugoniot")
    row[0].legend()
    return figure

"""Problems without boundaries: the BKW solution and the mixed regime."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from validation_plots import draw_methods, draw_reference, panels
from validation_runs import Array, Run, Settings, Validation, largest


def exact_bkw(run: Run, time: float) -> Array:
    """f at the run's velocities."""
    d = run.f.ndim - 1
    k = 1 - np.exp(-time / 8) / 2 if d == 2 else 1 - 0.4 * np.exp(-time / 6)
    s = sum(v**2 for v in np.meshgrid(*[run.v] * d)) / (2 * k)
    return np.asarray(np.exp(-s) / (2 * np.pi * k)**(d / 2) * (1 + (1 - k) / k * (s - d / 2)))


def central_line(f: Array) -> Array:
    """The values along v_x that are nearest to the axis."""
    while f.ndim > 1:
        f = f[..., f.shape[-1] // 2]
    return f


def bkw(validation: Validation) -> Figure:
    figure, row = panels("BKW solution at the end time", [("$v_x$", "$f$")] * 2)
    end = 1 if validation.quick else 4
    for axes, case, title in zip(row, ("bkw", "bkw_3v"), ("2V", "3V")):
        solution = validation.solve(case, case, {"time.end": end})
        exact = exact_bkw(solution.high, end)
        validation.check(solution, "f from exact, over its peak", 1e-4,
                         lambda run: largest(run.f[0] - exact) / largest(exact))
        draw_methods(axes, [(run.v, central_line(run.f[0])) for run in solution])
        draw_reference(axes, solution.high.v, central_line(exact), "exact")
        axes.set_title(title)
    row[0].legend()
    return figure


def distance_in(column: str, reference: Run, run: Run) -> float:
    return largest(run[column] - reference[column]) / largest(reference[column])


def error_from_fourier(run: Run) -> float:
    """Where ε = 1e-3, q = -κ dT/dx, with κ = 8εT for Maxwell molecules in 2V."""
    x, t = run["x"], run["temperature"]
    slope = (8 * (np.roll(t, -1) - np.roll(t, 1)) - np.roll(t, -2) + np.roll(t, 2)) / (
        12 * (x[1] - x[0]))
    fluid = np.abs(x) > 0.35
    expected = -8e-3 * t[fluid] * slope[fluid]
    return largest(run["heat_flux_x"][fluid] - expected) / largest(expected)


def mixed_regime(validation: Validation) -> Figure:
    """The default step, which is about ε at the ends, against one that resolves ε everywhere."""
    small: Settings = {"space.cells": 50, "time.end": 0.1, "time.step": 5e-4}
    settings = small if validation.quick else {}
    solution = validation.solve("mixed-regime", "mixed_regime", settings)
    resolved = validation.run("mixed-regime-resolved", "mixed_regime",
                              settings | {"method.fidelity": "high", "time.step": 1.5e-4})
    validation.check(solution, "fluid's heat flux from Fourier's law", 0.05, error_from_fourier)
    columns = {"density": r"$\rho$", "temperature": "$T$", "heat_flux_x": "$q_x$"}
    figure, row = panels("Mixed regime", [("$x$", label) for label in columns.values()])
    for axes, column in zip(row, columns):
        validation.check(solution, f"{column} from a resolved run", 0.01,
                         partial(distance_in, column, resolved))
        draw_methods(axes, [(run["x"], run[column]) for run in solution])
        draw_reference(axes, resolved["x"][::3], resolved[column][::3], "resolved step")
    row[1].legend()
    return figure

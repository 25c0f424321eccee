"""The claims of section 5 of the paper, each put to a stated test on the drivers' tables."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paper_data import PLATEAU_FACTOR, Numbers, Results, Saturation, Table, saturation

ByKnudsen = Mapping[float, float]


class Finding(NamedTuple):
    # What was measured, and how the verdict follows from it.
    test: str
    values: ByKnudsen
    holds: bool


class Claim(NamedTuple):
    statement: str
    check: Callable[[Results], Finding]


def measure(table: Table, quantity: Callable[[Table], float]) -> ByKnudsen:
    return {knudsen: quantity(rows) for knudsen, rows in table.by_knudsen().items()}


def within(test: str, values: ByKnudsen, low: float = -math.inf, high: float = math.inf) -> Finding:
    return Finding(test, values,
                   bool(values) and all(low <= value <= high for value in values.values()))


def shrinking(quantity: str, values: ByKnudsen) -> Finding:
    series = list(values.values())
    holds = len(series) > 1 and all(math.inf > a >= b for a, b in zip(series, series[1:]))
    return Finding(f"{quantity}; must not grow as ε falls", values, holds)


def fluid(values: ByKnudsen) -> ByKnudsen:
    return {knudsen: value for knudsen, value in values.items() if knudsen < 1}


def share(truths: NDArray[np.bool_]) -> float:
    return float(np.mean(truths))


def agreement(results: Results) -> Finding:
    def gap(profile: Table) -> float:
        high, bi = profile.of_method("high"), profile.of_method("bi")
        fields = {"density", "velocity_x", "temperature"} & profile.rows[0].keys()
        return float(np.max([np.abs(bi[name] - high[name]).max() / np.ptp(high[name])
                             for name in fields]))

    return within("Largest gap in a plotted field, over that field's range; at most 0.01",
                  measure(results.table("profiles"), gap), high=0.01)


def most_points(results: Results) -> ByKnudsen:
    return measure(results.table("histories"), lambda rows: float(rows["points"].max()))


def late_points(results: Results) -> ByKnudsen:
    return measure(results.table("histories"),
                   lambda rows: float(np.median(rows["points"][len(rows.rows) // 2:])))


def fewer_points(results: Results) -> Finding:
    return shrinking("Largest |γ|", most_points(results))


def fewer_late_points(results: Results) -> Finding:
    return shrinking("Median |γ| over the second half", late_points(results))


def under_50_points(results: Results) -> Finding:
    return within("Largest |γ|; at most 49", most_points(results), high=49)


def settles_at_20_or_25(results: Results) -> Finding:
    return within("Median |γ| over the second half, for ε < 1; from 18 to 27",
                  fluid(late_points(results)), 18, 27)


def at_most_45_points(results: Results) -> Finding:
    values = most_points(results)
    return Finding("Largest |γ|; the largest over ε is within 2 of 45", values,
                   abs(max(values.values()) - 45) <= 2)


def nearer_equilibrium(results: Results) -> Finding:
    return shrinking("Distance from equilibrium at the end",
                     measure(results.table("histories"),
                             lambda rows: float(rows["nonequilibrium"][-1])))


def sweeps(results: Results) -> dict[float, Saturation]:
    return {key: saturation(rows) for key, rows in results.table("sweep").by_knudsen().items()}


def plateau_starts(results: Results) -> ByKnudsen:
    return {knudsen: sweep.start for knudsen, sweep in sweeps(results).items()}


PLATEAU = f"Γmax from which the error stays within {PLATEAU_FACTOR - 1:.0%} of its last value"


def saturates(results: Results) -> Finding:
    measured = sweeps(results)
    return Finding("Largest error over the last one; at least 10 unless one point is enough, and "
                   "the last two caps or more are level",
                   {knudsen: sweep.fall for knudsen, sweep in measured.items()},
                   all(sweep.length >= 2 and (sweep.fall >= 10 or sweep.start == 1)
                       for sweep in measured.values()))


def saturates_sooner(results: Results) -> Finding:
    return shrinking(PLATEAU, plateau_starts(results))


def saturates_below_20(results: Results) -> Finding:
    return within(f"{PLATEAU}, for ε < 1; at most 19", fluid(plateau_starts(results)), high=19)


def saturates_above_50(results: Results) -> Finding:
    starts = {knudsen: start for knudsen, start in plateau_starts(results).items() if knudsen >= 1}
    return within(f"{PLATEAU}; above 50", starts, low=51)


def saturation_level(results: Results) -> Finding:
    return within("Error at the largest Γmax; from 1e-6 to 1e-4",
                  {knudsen: sweep.level for knudsen, sweep in sweeps(results).items()}, 1e-6, 1e-4)


def points_follow_f(results: Results) -> Finding:
    def covered(table: Table) -> float:
        cells = list(table.grouped("x").values())
        inside = np.any([rows["f"] > 1e-3 * rows["f"].max() for rows in cells], axis=0)
        return share(inside[cells[0]["selected"] > 0])

    return within("Share of γ where f exceeds 1e-3 of its peak in some panel; at least 0.9",
                  measure(results.table("snapshots"), covered), low=0.9)


def cost_ratio(results: Results) -> Finding:
    def ratio(rows: Table) -> float:
        seconds = [rows.of_method(name).first("cpu_seconds") for name in ("bi", "high")]
        return seconds[0] / seconds[1]

    return within("CPU time of bi over that of high, in this run; at most 0.4",
                  measure(results.table("comparison"), ratio), high=0.4)


def over_steps(results: Results, quantity: Callable[[Table], float]) -> ByKnudsen:
    """A quantity of the steps that have an error bound."""
    return measure(Table([row for row in results.table("bounds").rows if row["bound"]]), quantity)


def tightness(rows: Table) -> Numbers:
    return rows["bound"] / rows["true_error"]


def similar(results: Results) -> Finding:
    return within("Share of steps with R_s within 0.1 of 1; at least 0.9",
                  over_steps(results, lambda rows: share(np.abs(rows["similarity"] - 1) <= 0.1)),
                  low=0.9)


def in_plane_bounded(results: Results) -> Finding:
    return within("Largest max R_e of any step; at most 10",
                  over_steps(results, lambda rows: float(rows["in_plane_ratio"].max())), high=10)


def in_plane_shrinks(results: Results) -> Finding:
    return shrinking("Median of max R_e over the steps",
                     over_steps(results, lambda rows: float(np.median(rows["in_plane_ratio"]))))


def bound_tracks(results: Results) -> Finding:
    return within("Median of bound over true error; from 1/3 to 3",
                  over_steps(results, lambda rows: float(np.median(tightness(rows)))), 1 / 3, 3)


def bound_bounds(results: Results) -> Finding:
    return within("Share of steps with the bound at or above the true error; at least 0.9",
                  over_steps(results, lambda rows: share(tightness(rows) >= 1)), low=0.9)


AGREE = Claim("The bi-fidelity and high-fidelity profiles agree at every point.", agreement)
FEWER = Claim("A smaller ε needs fewer velocities.", fewer_points)
NEARER = Claim("A smaller ε keeps f nearer to equilibrium.", nearer_equilibrium)
SATURATES = Claim("The error falls as Γmax grows, then saturates.", saturates)

# By figure. The statements are the paper's claims in our words.
CLAIMS = {
    "5.1": [AGREE],
    "5.2": [FEWER, NEARER],
    "5.3": [SATURATES,
            Claim("The error saturates between 1e-6 and 1e-4.", saturation_level),
            Claim("The error saturates sooner for a smaller ε.", saturates_sooner)],
    "5.4": [AGREE],
    "5.5": [FEWER, Claim("Fewer than 50 of 1024 velocities are selected.", under_50_points),
            NEARER],
    "5.6": [SATURATES,
            Claim("For small ε the error saturates before 20 points.", saturates_below_20),
            Claim("For ε = 1 the error saturates only past 50 points.", saturates_above_50)],
    "5.7": [AGREE],
    "5.8": [Claim("From t = 0.1 on, a smaller ε needs fewer velocities.", fewer_late_points),
            Claim("The count settles at about 20 or 25.", settles_at_20_or_25), NEARER],
    "5.9": [SATURATES],
    "5.10": [Claim("The selected velocities gather where f has its structure.", points_follow_f)],
    "5.11": [AGREE],
    "5.12": [Claim("Only 45 of 1024 velocities are selected.", at_most_45_points), FEWER, NEARER,
             Claim("Bi-fidelity cuts the cost to about a third.", cost_ratio)],
    "5.13": [SATURATES],
    "5.14": [Claim("R_s stays close to 1.", similar),
             Claim("max R_e is bounded by 10.", in_plane_bounded),
             Claim("max R_e falls with ε.", in_plane_shrinks),
             Claim("The empirical bound follows the true error closely.", bound_tracks),
             Claim("The empirical bound reliably bounds the true error.", bound_bounds)],
}

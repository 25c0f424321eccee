"""Draws figures of section 5 of the paper, as PNG and PDF, from the tables of the drivers."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

import paper_panels as panels
import style
from paper_data import TESTS, Results


class PaperFigure(NamedTuple):
    driver: str
    # Fills the figure, and returns what it shows.
    draw: Callable[[Figure, Results], str]

    @property
    def test(self) -> str:
        return TESTS.get(self.driver, TESTS["two_maxwellians"])


FIGURES = {
    "5.1": PaperFigure("semiconductor", panels.densities),
    "5.2": PaperFigure("semiconductor", panels.histories),
    "5.3": PaperFigure("semiconductor", panels.sweep),
    "5.4": PaperFigure("two_maxwellians", panels.moments),
    "5.5": PaperFigure("two_maxwellians", panels.histories),
    "5.6": PaperFigure("two_maxwellians", panels.sweep),
    "5.7": PaperFigure("riemann", panels.fluid_moments),
    "5.8": PaperFigure("riemann", panels.histories),
    "5.9": PaperFigure("riemann", panels.sweep),
    "5.10": PaperFigure("riemann", panels.snapshots),
    "5.11": PaperFigure("blast_wave", panels.moments),
    "5.12": PaperFigure("blast_wave", panels.histories),
    "5.13": PaperFigure("blast_wave", panels.sweep),
    "5.14": PaperFigure("error_bound", panels.bounds),
}


def draw(folder: Path, number: str) -> None:
    entry = FIGURES[number]
    figure = Figure()
    subject = entry.draw(figure, Results(folder / entry.driver))
    figure.suptitle(f"{entry.test}: {subject}")
    style.save(figure, folder / f"fig{number}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds one output folder for each driver")
    parser.add_argument("numbers", nargs="*", metavar="NUMBER", help="5.1 to 5.14; default: all")
    arguments = parser.parse_args()
    if unknown := [number for number in arguments.numbers if number not in FIGURES]:
        parser.error(f"the paper has no figure {unknown[0]}")
    style.use_style()
    try:
        for number in arguments.numbers or FIGURES:
            draw(arguments.folder, number)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")


if __name__ == "__main__":
    main()

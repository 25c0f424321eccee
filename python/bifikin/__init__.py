"""Solves Boltzmann equations by bi-fidelity velocity methods.

    run = bifikin.Simulation("couette", {"model.knudsen": 0.1})
    run.run()
    run.profile()["temperature"], run.boundaries()["left"]["force_y"]

Keys, columns and units are those of the bifikin command.
"""

from os import PathLike

from . import _processor  # noqa: F401. It must come before _core.
from ._core import version
from .errors import Breakdown, InputError, ResultWarning
from .simulation import Simulation
from .stored import StoredRun

__all__ = ["Breakdown", "InputError", "ResultWarning", "Simulation", "StoredRun"]
__version__ = version


def open(folder: str | PathLike[str]) -> StoredRun:
    """The results in the output folder of a run, from any release. Raises InputError."""
    return StoredRun(folder)

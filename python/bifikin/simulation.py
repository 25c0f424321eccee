"""A case being solved, in memory."""

import threading
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any
from warnings import warn

import numpy as np

from ._core import Core
from .assignments import assignments
from .case_files import find_case
from .errors import InputError, ResultWarning
from .tables import Array, Columns, Faces, Fluxes, as_columns, as_cubes, as_faces, as_fluxes


class Simulation:
    """A case in its initial state, ready to be stepped or run.

    `case` is a case file, or a dict with the same tables. `overrides` maps dotted keys to values,
    as the command's --set does; a dict for a section such as `space` changes only its own keys.
    Raises InputError.

    All arrays are copies, which later steps leave alone. Solving releases the GIL, so several
    simulations can run in threads; each serves one thread at a time.
    """

    def __init__(self, case: str | PathLike[str] | Mapping[str, Any],
                 overrides: Mapping[str, Any] | None = None) -> None:
        changes = assignments(overrides or {})
        self._core = (Core(None, assignments(case) + changes) if isinstance(case, Mapping)
                      else Core(find_case(case), changes))
        self._lock = threading.Lock()
        self._warned: list[str] = []
        self._pass_on_warnings()

    def step(self) -> dict[str, float]:
        """Takes one step, or one iteration, and returns its row of the history.

        Raises Breakdown, and then keeps the last sound state.
        """
        with self._turn() as core:
            core.step()
            names, values = core.history(True)
        if self.finished:
            self._pass_on_warnings()
        return dict(zip(names, values[0].tolist()))

    def run(self, out: str | PathLike[str] | None = None, *, force: bool = False,
            resume: bool = False) -> "Simulation":
        """Steps to the end, and returns the simulation. Ctrl-C stops it after a whole step.

        With `out`, a simulation that has taken no step writes that folder as the command does,
        with checkpoints and saved profiles. `force` replaces a run there; `resume` continues it.
        """
        if force + resume > (out is not None):
            raise InputError("force and resume need a folder, and exclude each other")
        with self._turn() as core:
            if out is None:
                core.run()
            else:
                core.run_to(out, force, resume)
        self._pass_on_warnings()
        return self

    def write(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Writes the usual folder for the present state. `force` replaces a run there."""
        with self._turn() as core:
            core.write(folder, force)

    @property
    def finished(self) -> bool:
        """True at time.end, or once steady."""
        with self._turn() as core:
            return core.finished()

    @property
    def case(self) -> dict[str, Any]:
        """The case with its defaults and its velocity grid filled in."""
        with self._turn() as core:
            return tomllib.loads(core.case())

    @property
    def scales(self) -> dict[str, float]:
        """For a case with [gas]: mean_free_path, knudsen, delta and more. Otherwise empty."""
        with self._turn() as core:
            return dict(core.scales())

    def profile(self) -> Columns:
        """The columns of profile.csv, with one value for each cell of gas."""
        with self._turn() as core:
            return as_columns(*core.profile())

    def history(self) -> Columns:
        """The columns of history.csv. A resumed run lacks the steps of the earlier one."""
        with self._turn() as core:
            return as_columns(*core.history(False))

    def velocities(self) -> Array:
        """The velocities along each axis of `distribution`."""
        with self._turn() as core:
            return np.array(core.velocities())

    def distribution(self) -> Array:
        """f by cell, v_x, v_y and v_z, on the whole velocity cube."""
        with self._turn() as core:
            return as_cubes(core.distribution(), len(core.velocities()))

    def boundaries(self) -> Fluxes:
        """By end or solid, the mass, momentum and energy from the gas into it: boundaries.csv."""
        with self._turn() as core:
            return as_fluxes(core.boundaries())

    def surface(self) -> Faces:
        """The same face by face, as the columns of surface.csv."""
        with self._turn() as core:
            return as_faces(core.surface())

    def warnings(self) -> list[str]:
        """Why the result so far may be off. Each is also issued once, as a ResultWarning."""
        with self._turn() as core:
            return core.warnings()

    @contextmanager
    def _turn(self) -> Iterator[Core]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("this simulation is in use by another thread")
        try:
            yield self._core
        finally:
            self._lock.release()

    def _pass_on_warnings(self) -> None:
        for text in self.warnings():
            if text not in self._warned:
                self._warned.append(text)
                warn(text, ResultWarning, stacklevel=3)

"""Decides who may use the compiled part of a simulation."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn
from weakref import WeakSet

from ._core import Core
from .errors import InputError


class Turns:
    """Lends a Core to one thread at a time. Its signal handlers, which run between steps, may look
    at the core too."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._lock = threading.RLock()
        self._is_stepping = False
        self._out: str | None = None
        _living.add(self)

    @contextmanager
    def to_look(self) -> Iterator[Core]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("this simulation is in use by another thread")
        try:
            yield self._core
        finally:
            self._lock.release()

    @contextmanager
    def to_step(self, out: str | os.PathLike[str] | None = None) -> Iterator[Core]:
        with self.to_look() as core:
            if self._is_stepping:
                raise RuntimeError("a signal handler cannot step the simulation that it has "
                                   "interrupted; it may read or write it, or raise to stop it")
            try:
                self._is_stepping = True
                self._out = None if out is None else os.path.realpath(out)
                yield core
            finally:
                self._is_stepping = False

    @contextmanager
    def to_write(self, folder: str | os.PathLike[str]) -> Iterator[Core]:
        with self.to_look() as core:
            if self._is_stepping and self._out == os.path.realpath(folder):
                raise InputError(f"the interrupted run() is writing to {folder}; write another "
                                 "folder, or raise an exception, which leaves a checkpoint there")
            yield core

    def forget_other_threads(self) -> None:
        """A forked child has none of them, and gets the core as it was between two steps."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock = threading.RLock()
            self._is_stepping = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Simulation cannot be pickled; pass on its case, results such as "
                        "profile(), or a folder that it wrote")


def _after_fork() -> None:
    for turns in _living:
        turns.forget_other_threads()


_living: WeakSet[Turns] = WeakSet()
os.register_at_fork(after_in_child=_after_fork)

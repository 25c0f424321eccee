"""What the tests of the bifikin command share. BIFIKIN names the program under test."""

import csv
import json
import os
import shlex
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parents[2]
BIFIKIN = str(Path(os.environ.get("BIFIKIN", SOURCE / "build/bin/bifikin")).resolve())
METHODS = ("high", "low", "bi", "adaptive")
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1", "OMP_WAIT_POLICY": "passive"}
WITHOUT_PYTHON = {**ENVIRONMENT, "BIFIKIN_PYTHON": "/nonexistent"}
# Only a hang takes this many seconds.
PATIENCE = 300

# Twelve whole steps and a shortened one.
CASE = """title = "Small wave"
[model]
knudsen = 0.05
collision = "dvm"
[space]
domain = [0, 1]
cells = 12
left = "periodic"
right = "periodic"
[velocity]
points = 12
limit = 5
[time]
end = 0.103
[[initial]]
density = "1 + 0.5 * sin(2*pi*x)"
velocity = ["0.3 * cos(2*pi*x)", 0.1]
temperature = 1
[method]
fidelity = "high"
"""

# Three velocities are too few for `bi` to hold the gas where two streams meet.
BREAKING = """[model]
knudsen = 1e-2
collision = "spectral"
[space]
domain = [0, 1]
cells = 20
left = "outflow"
right = "outflow"
[velocity]
points = 20
limit = 8
[time]
end = 0.2
[[initial]]
velocity = ["x < 0.5 ? 4 : -4", 0]
temperature = 0.6
[method]
fidelity = "bi"
max_points = 3
"""


class CommandCase(unittest.TestCase):
    """Works in a fresh folder, with a space and an accent in its name, that holds wave.toml."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="bifikin é ")
        self.addCleanup(folder.cleanup)
        self.root = Path(folder.name)
        self.write("wave.toml", CASE)

    def write(self, name: str, text: str) -> None:
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")

    def text(self, name: str) -> str:
        return (self.root / name).read_text(encoding="utf-8")

    def call(self, words: list[str], **options: Any) -> "subprocess.CompletedProcess[str]":
        options.setdefault("env", ENVIRONMENT)
        return subprocess.run(words, cwd=self.root, capture_output=True, encoding="utf-8",
                              timeout=PATIENCE, **options)

    def bifikin(self, line: str, status: int = 0, says: str = "",
                **options: Any) -> "subprocess.CompletedProcess[str]":
        """Runs the command, and checks its exit status and a part of its messages."""
        result = self.call([BIFIKIN, *shlex.split(line)], **options)
        self.assertEqual(result.returncode, status, f"bifikin {line}\n{result.stderr}")
        self.assertIn(says, result.stderr)
        return result

    def start(self, line: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen([BIFIKIN, *shlex.split(line)], cwd=self.root, env=ENVIRONMENT,
                                   stderr=subprocess.PIPE, encoding="utf-8")
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def wait_until(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline, "the condition never came true")
            time.sleep(0.002)

    def summary(self, folder: str) -> dict[str, Any]:
        """Empty before the run has written one."""
        try:
            return dict(json.loads(self.text(f"{folder}/summary.json")))
        except FileNotFoundError:
            return {}

    def rows(self, name: str) -> list[dict[str, str]]:
        with (self.root / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def files(self, folder: str) -> dict[str, bytes]:
        """All the files below a folder, hidden ones too."""
        top = self.root / folder
        return {str(path.relative_to(top)): path.read_bytes()
                for path in top.rglob("*") if path.is_file()}

    def assert_same_results(self, first: str, second: str) -> None:
        """Every file is equal bit for bit, but for the two that hold timings."""
        a, b = self.files(first), self.files(second)
        self.assertIn("state.h5", a)
        self.assertEqual(sorted(a), sorted(b))
        self.assertEqual([name for name in a.keys() - {"summary.json", "checkpoint.h5"}
                          if a[name] != b[name]], [])

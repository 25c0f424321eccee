"""Times the command with its default threads on two cores: alone, and two runs at once."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CASES = {
    "blast wave, dvm": "blast_wave",
    "Riemann problem, spectral": "riemann --set model.collision=spectral --set model.knudsen=1e-2"
                                 " --set space.cells=100",
}
REPEATS = 5


class Times(NamedTuple):
    """Of the slowest run: from its start to its end, and in its steps alone."""
    whole: float
    steps: float


def measure(command: list[str], copies: int) -> Times:
    environment = {name: value for name, value in os.environ.items() if "OMP_" not in name}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        runs = [subprocess.Popen([*command, "--out", f"{folder}/{copy}"], env=environment,
                                 stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                for copy in range(copies)]
        if any([run.wait() for run in runs]):
            raise SystemExit(f"{' '.join(command)} failed")
        whole = time.perf_counter() - start
        return Times(whole, max(json.loads(file.read_bytes())["seconds"]
                                for file in Path(folder).glob("*/summary.json")))


def ratios(first: list[str], second: list[str], copies: int) -> Times:
    """The medians of the first command's times over the second's."""
    pairs = [(measure(first, copies), measure(second, copies)) for _ in range(REPEATS)]
    return Times(statistics.median(a.whole / b.whole for a, b in pairs),
                 statistics.median(a.steps / b.steps for a, b in pairs))


def report(what: str, times: Times, relation: str, met: bool) -> bool:
    print(f"  {what:58}{times.steps:8.2f}  target {relation}{'' if met else '  MISSED'}\n"
          f"  {'  with the start and the output':58}{times.whole:8.2f}", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bifikin")
    program = parser.parse_args().bifikin
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        print("Shared cores are not measured, as this machine has only one")
        return 0
    os.sched_setaffinity(0, cores)
    met = True
    for name, case in CASES.items():
        default = [program, "run", *case.split()]
        single = [*default, "--threads", "1"]
        print(f"Default threads on two cores: {name}")
        gain = ratios(single, default, 1)
        met &= report("steps of one run, gain over one thread", gain, ">= 1.5", gain.steps >= 1.5)
        loss = ratios(default, single, 2)
        met &= report("steps of two runs at once, time over one thread each", loss, "<= 1.5",
                      max(loss) <= 1.5)
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())

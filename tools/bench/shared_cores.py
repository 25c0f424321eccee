"""Times whole runs of the command with its default threads: alone, and two at once."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time

CASES = {
    "blast wave, dvm": "blast_wave",
    "Riemann problem, spectral": "riemann --set model.collision=spectral --set model.knudsen=1e-2"
                                 " --set space.cells=100",
}
REPEATS = 5


def seconds(command: list[str], copies: int) -> float:
    """The time until the last of several runs ends, on two cores."""
    environment = {name: value for name, value in os.environ.items() if "OMP_" not in name}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        runs = [subprocess.Popen([*command, "--out", f"{folder}/{copy}"], env=environment,
                                 stderr=subprocess.DEVNULL) for copy in range(copies)]
        if any([run.wait() for run in runs]):
            raise SystemExit(f"{' '.join(command)} failed")
        return time.perf_counter() - start


def ratio(first: list[str], second: list[str], copies: int) -> float:
    """The median of the first command's time over the second's."""
    return statistics.median(seconds(first, copies) / seconds(second, copies)
                             for _ in range(REPEATS))


def report(what: str, value: float, relation: str, met: bool) -> None:
    print(f"  {what:58}{value:8.2f}  target {relation}{'' if met else '  MISSED'}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bifikin")
    program = parser.parse_args().bifikin
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        print("Shared cores are not measured, as this machine has only one")
        return
    os.sched_setaffinity(0, cores)
    for name, case in CASES.items():
        default = [program, "run", *case.split()]
        single = [*default, "--threads", "1"]
        print(f"Default threads on two cores: {name}")
        gain = ratio(single, default, 1)
        report("one run, gain over one thread", gain, ">= 1.5", gain >= 1.5)
        loss = ratio(default, single, 2)
        report("two runs at once, time over that on one thread each", loss, "<= 1.5", loss <= 1.5)


if __name__ == "__main__":
    main()

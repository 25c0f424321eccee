"""The command under the limits on its address space that batch systems set."""

import os
import resource
from functools import partial

from command_case import BIFIKIN, ENVIRONMENT, CommandCase

RUN = "run wave.toml --set method.fidelity=bi --force"
DEFAULT_THREADS = {name: value for name, value in ENVIRONMENT.items() if name != "OMP_NUM_THREADS"}


def limit(kind: int, megabytes: int) -> None:
    resource.setrlimit(kind, (megabytes * 10**6, megabytes * 10**6))
    # A run that spins for ever ends after this much processor time.
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


class AddressSpace(CommandCase):
    def test_a_small_case_runs_with_the_threads_that_were_asked_for(self) -> None:
        self.bifikin(f"{RUN} --out free")
        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            for option, environment, threads in (
                    ("--threads 1", DEFAULT_THREADS, 1), ("--threads 4", DEFAULT_THREADS, 4),
                    ("", {**ENVIRONMENT, "OMP_NUM_THREADS": "3"}, 3)):
                self.bifikin(f"{RUN} --out limited {option}", env=environment,
                             preexec_fn=partial(limit, kind, 512))
                self.assertEqual(self.summary("limited")["threads"], threads)
                self.assert_same_results("free", "limited")

    def test_the_default_is_still_all_cores(self) -> None:
        self.bifikin(f"{RUN} --out limited", env=DEFAULT_THREADS,
                     preexec_fn=partial(limit, resource.RLIMIT_AS, 16000))
        self.assertEqual(self.summary("limited")["threads"], len(os.sched_getaffinity(0)))

    def test_every_limit_gives_a_result_or_a_reason(self) -> None:
        statuses = set()
        for megabytes in range(150, 650, 25):
            result = self.call([BIFIKIN, *RUN.split(), "--threads", "2", "--out", "limited"],
                               env=DEFAULT_THREADS,
                               preexec_fn=partial(limit, resource.RLIMIT_AS, megabytes))
            self.assertRegex(result.stderr, "Results are in|ulimit|memory", f"{megabytes} MB")
            statuses.add(result.returncode)
        self.assertLessEqual({0, 1}, statuses)
        self.assertLessEqual(statuses, {0, 1, 2})

    def test_a_case_that_does_not_fit_beside_the_libraries_is_refused(self) -> None:
        self.bifikin("check wave.toml --set space.cells=50000", 2, "lower space.cells",
                     preexec_fn=partial(limit, resource.RLIMIT_AS, 600))

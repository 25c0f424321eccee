"""bifikin sweep and bifikin converge."""

import math
import os
import re
import resource
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from command_case import (BIFIKIN, BREAKING, ENVIRONMENT, PATIENCE, SOURCE, WITHOUT_PYTHON,
                          CommandCase)

SWEEP = "sweep wave.toml --vary model.knudsen=1,1e-2,1e-4 --vary method.fidelity=low,bi --distance"


class Sweep(CommandCase):
    def table(self, folder: str) -> list[dict[str, str]]:
        """Without the column of timings."""
        return [{**row, "seconds": ""} for row in self.rows(f"{folder}/sweep.csv")]

    def statuses(self, folder: str) -> list[str]:
        return [row["status"] for row in self.table(folder)]

    def test_rows_are_those_of_single_runs(self) -> None:
        self.bifikin(f"{SWEEP} --out study --threads 3")
        rows = self.table("study")
        self.assertEqual([(row["model.knudsen"], row["method.fidelity"]) for row in rows],
                         [(e, method) for e in ("1", "1e-2", "1e-4") for method in ("low", "bi")])
        self.bifikin("run wave.toml --set model.knudsen=1e-2 --set method.fidelity=bi --out bi")
        self.bifikin("run wave.toml --set model.knudsen=1e-2 --out high")
        self.assert_same_results("bi", f"study/{rows[3]['folder']}")
        self.assertIn(f" {float(rows[3]['distance']):.6e} ", self.bifikin("compare bi high").stdout)

    def test_a_second_start_does_only_what_is_new(self) -> None:
        self.bifikin(f"{SWEEP} --out study")
        before = self.files("study")
        self.bifikin(f"{SWEEP} --out study", says="to do: 0; done before: 9")
        self.bifikin(f"{SWEEP} --set space.cells=6 --out study", 2, "another case")
        self.bifikin("sweep wave.toml --vary time.order=1,2 --out study", 2, "another study")
        self.bifikin("run wave.toml --out study --force", 2, "holds a study")
        self.assertEqual(self.files("study"), before)
        wider = SWEEP.replace("=1,", "=10,1,")
        self.bifikin(f"{wider} --out study", says="to do: 3; done before: 9")
        self.bifikin(f"{wider} --set time.end=0.15 --out study --resume", says="Resuming")
        self.assertEqual({row["time"] for row in self.table("study")}, {"0.15"})
        self.bifikin(f"{wider} --set space.cells=6 --out study --force", says="to do: 12")

    def test_failed_runs_are_recorded_and_the_rest_go_on(self) -> None:
        self.write("breaking.toml", BREAKING)
        self.bifikin("sweep breaking.toml --vary time.end=0.2,0.01 "
                     "--vary time.step=0.003,1,-1 --out study", 3)
        self.assertEqual(self.statuses("study"),
                         ["breakdown", "refused", "refused", "finished", "refused", "refused"])
        for row, cause in zip(self.table("study"), ("cell", "stability limit", "positive")):
            self.assertIn(cause, row["message"])

    def test_a_run_that_failed_for_want_of_room_is_tried_again(self) -> None:
        line = "sweep wave.toml --vary space.cells=60,4 --out study"
        self.bifikin(line, 1, "cannot write",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40000, 40000)))
        self.assertEqual(self.statuses("study"), ["failed", "finished"])
        self.bifikin(line, says="to do: 1")
        self.assertEqual(self.statuses("study"), ["finished", "finished"])

    def test_a_killed_run_does_not_end_the_sweep(self) -> None:
        process = self.start("sweep wave.toml --vary time.end=1e6,0.1 --out study")
        self.wait_until(lambda: bool(self.summary("study/time.end=1e6")))
        children = self.children_of(process.pid)
        self.assertEqual(len(children), 1)
        os.kill(children[0], signal.SIGKILL)
        self.assertEqual(process.wait(PATIENCE), 1)
        self.assertEqual(self.statuses("study"), ["failed", "finished"])

    @staticmethod
    def children_of(parent: int) -> list[int]:
        children = []
        for status in Path("/proc").glob("[0-9]*/status"):
            try:
                if f"\nPPid:\t{parent}\n".encode() in status.read_bytes():
                    children.append(int(status.parent.name))
            except OSError:
                continue
        return children

    def test_runs_go_side_by_side_and_a_signal_stops_them_all(self) -> None:
        process = self.start("sweep wave.toml --set time.end=1e6 --vary model.knudsen=1,2,3 "
                             "--threads 2 --out study")
        self.wait_until(lambda: all(self.summary(f"study/model.knudsen={e}") for e in (1, 2)))
        process.terminate()
        self.assertEqual(process.wait(PATIENCE), 1)
        self.assertEqual(self.statuses("study"), ["interrupted", "interrupted", "pending"])

    def test_the_last_run_takes_the_idle_threads(self) -> None:
        process = self.start("sweep wave.toml --vary time.end=0.01,1e6 --threads 2 --out study "
                             "--set output.checkpoint_every=50")
        self.wait_until(lambda: self.summary("study/time.end=1e6").get("threads") == 2)
        process.terminate()
        self.assertEqual(process.wait(PATIENCE), 1)

    def parallel_environment(self) -> dict[str, str]:
        """Keeps GNU parallel out of the user's home. It refuses a path with an accent."""
        home = tempfile.TemporaryDirectory()
        self.addCleanup(home.cleanup)
        return {**ENVIRONMENT, "PARALLEL_HOME": home.name}

    def test_shards_under_gnu_parallel_give_the_same_table(self) -> None:
        self.bifikin(f"{SWEEP} --out whole")
        self.bifikin(f"{SWEEP} --out alone --shard 2/4")
        self.assertEqual(self.statuses("alone").count("pending"), 4)
        result = self.call(["parallel", "--will-cite", "--quote", "--jobs", "4", BIFIKIN,
                            *shlex.split(SWEEP), "--out", "shards", "--shard", "{}/4",
                            ":::", "1", "2", "3", "4"],
                           env=self.parallel_environment())
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(result.stderr.count("finished in"), 9)
        self.assertEqual(self.table("shards"), self.table("whole"))

    def test_gnu_parallel_as_documented_waits_for_a_checkpoint(self) -> None:
        page = (SOURCE / "docs/studies.md").read_text("utf-8")
        documented = re.findall(r"^(parallel .*?)bifikin ", page, re.MULTILINE)[0]
        with subprocess.Popen([*documented.split(), "--will-cite", "--quote", BIFIKIN, "sweep",
                               "wave.toml", "--vary", "time.end={}", "--out", "study", ":::",
                               "1e6"], cwd=self.root, stderr=subprocess.DEVNULL,
                              env=self.parallel_environment()) as parallel:
            self.addCleanup(parallel.kill)
            self.wait_until(lambda: bool(self.summary("study/time.end=1e6")))
            run = parallel.pid
            while children := self.children_of(run):
                run = children[0]
            # A pause stands for a long step.
            os.kill(run, signal.SIGSTOP)
            parallel.terminate()
            time.sleep(1.5)
            os.kill(run, signal.SIGCONT)
        self.assertEqual(self.summary("study/time.end=1e6")["status"], "interrupted")

    def test_titles_stay_text_in_the_table(self) -> None:
        self.bifikin("""sweep wave.toml --vary 'title==SUM(1,2),a "b, c"' --out study""")
        self.assertEqual([row["title"] for row in self.table("study")], ["'=SUM(1,2)", 'a "b, c"'])


class StoredStudy(CommandCase):
    def test_a_sweep_of_the_first_release_is_extended_with_its_schemes(self) -> None:
        sample = SOURCE / "tests/study/samples/version-1/sweep"
        shutil.copytree(sample, self.root, dirs_exist_ok=True)
        self.bifikin("sweep case.toml --vary model.knudsen=0.1,1 --out study",
                     says="done before: 1")
        self.assertEqual([row["status"] for row in self.rows("study/sweep.csv")], ["finished"] * 2)
        added = self.text("study/model.knudsen=1/case.toml")
        self.assertIn("order = 1", added)
        self.assertIn('reconstruction = "minmod"', added)
        self.bifikin("sweep case.toml --vary model.knudsen=0.1,1 --out study --force")
        self.assertIn("order = 2", self.text("study/model.knudsen=1/case.toml"))


class Convergence(CommandCase):
    def converge(self, options: str) -> list[dict[str, str]]:
        self.bifikin(f"converge {options} --out study --force", says="no plot", env=WITHOUT_PYTHON)
        return self.rows("study/convergence.csv")

    def assert_order(self, options: str, order: float, margin: float, *vanishing: str) -> None:
        """Checks the order between the finest levels, in every field that is not zero."""
        last = {row["field"]: row for row in self.converge(options)}
        for field in last.keys() - {"velocity_y", "stress_xy", "heat_flux_y", *vanishing}:
            with self.subTest(options=options, field=field):
                self.assertAlmostEqual(float(last[field]["order"]), order, delta=margin)
        self.assertLessEqual({"f", "density"}, last.keys())

    def test_boltzmann_orders(self) -> None:
        wave = "smooth_wave --set velocity.points=12 --set velocity.limit=5"
        for knudsen in (1, 1e-2, 1e-8):
            case = f"{wave} --set model.knudsen={knudsen}"
            vanishing = ["heat_flux_x"] if knudsen == 1e-8 else []
            # Minmod clips extrema, so the order 2 is approached from below.
            self.assert_order(f"{case} --refine space", 2, 0.2, *vanishing)
            # At ε = 1e-2 an order shows only once the step is far below ε.
            levels = 8 if knudsen == 1e-2 else 5
            for order in (1, 2):
                self.assert_order(f"{case} --set space.cells=20 --set time.order={order} "
                                  f"--refine time --levels {levels}", order, 0.1, *vanishing)

    def test_the_default_reconstruction_is_of_third_order_or_more(self) -> None:
        for knudsen in (1, 1e-8):
            rows = self.converge(f"smooth_wave --set model.collision=bgk --set space.cells=16 "
                                 f"--set model.knudsen={knudsen} --refine space --levels 4")
            orders = [float(row["order"]) for row in rows
                      if row["order"] and row["field"] in ("f", "density", "temperature")]
            self.assertEqual(len(orders), 6)
            self.assertGreater(min(orders), 2.8)

    def test_the_velocity_grid_is_chosen_once_and_then_refined(self) -> None:
        rows = self.converge("smooth_wave --set model.collision=bgk --set velocity.points=auto "
                             "--set velocity.limit=auto --refine velocity --levels 3")
        first, second = (int(row["points"]) for row in rows if row["field"] == "density")
        self.assertEqual(second, 2 * first)

    def test_semiconductor_orders(self) -> None:
        for knudsen in (1, 1e-8):
            case = f"smooth_semiconductor --set model.knudsen={knudsen} --set space.cells=20"
            self.assert_order(f"{case} --refine space --levels 3", 2, 0.05)
            self.assert_order(f"{case} --refine time --levels 7", 1, 0.05)

    def test_velocity_refinement_compares_moments(self) -> None:
        rows = self.converge("smooth_semiconductor --refine velocity --levels 3")
        self.assertEqual([(row["field"], row["points"]) for row in rows],
                         [(field, n) for field in ("density", "current") for n in ("32", "64")])
        self.assertAlmostEqual(float(rows[-1]["order"]), 2, delta=0.05)

    def test_errors_are_differences_of_cell_averages(self) -> None:
        rows = self.converge("smooth_wave --refine space --levels 3 --set space.cells=4")
        coarse, fine = ([float(row["density"]) for row in self.rows(f"study/level-{n}/profile.csv")]
                        for n in (2, 3))
        error = sum(abs(c - (fine[2 * i] + fine[2 * i + 1]) / 2) for i, c in enumerate(coarse)) / 8
        first, second = (row for row in rows if row["field"] == "density")
        self.assertAlmostEqual(float(second["error"]), error, delta=1e-15)
        self.assertAlmostEqual(float(second["order"]), math.log2(float(first["error"]) / error))
        self.assertEqual({row["order"] for row in rows if row["field"] == "velocity_y"}, {""})

    def test_the_warnings_of_levels_are_shown(self) -> None:
        line = ("converge heat_transfer --set model.collision=bgk --set space.cells=4 "
                "--set velocity.points=14 --set time.order=1 --set time.steady=1e-2 "
                "--set method.fidelity=high --refine space --levels 2 --out study")
        result = self.bifikin(line, says="Warning, level 1: a step spans", env=WITHOUT_PYTHON)
        self.assertIn("ended the levels at different times", result.stderr)

    def test_more_levels_reuse_the_first(self) -> None:
        self.converge("wave.toml --refine time --levels 2")
        more = self.bifikin("converge wave.toml --refine time --levels 3 --out study",
                            env=WITHOUT_PYTHON)
        self.assertEqual(more.stderr.count("done before"), 2)
        self.bifikin("converge wave.toml --refine space --levels 3 --out study", 2, "--force")

"""bifikin run, check and compare: their output, their refusals, and hard problems."""

import itertools
import os
import pty
import re
import shlex
import subprocess

import h5py
import numpy as np

from command_case import BIFIKIN, BREAKING, CASE, ENVIRONMENT, METHODS, CommandCase

TABLE_CASE = re.sub(r"density = .*?temperature = 1\n", 'table = "TABLE"\n', CASE, flags=re.S)


class Output(CommandCase):
    def test_the_files_agree_with_each_other(self) -> None:
        result = self.bifikin("run wave.toml --set method.fidelity=bi --threads 2")
        self.assertEqual([line.split()[0] for line in result.stdout.splitlines()],
                         ["into", "left", "right"])
        self.assertNotIn("\033", result.stderr)
        profile = self.rows("results/wave/profile.csv")
        history = self.rows("results/wave/history.csv")
        self.assertEqual(",".join(profile[0]), "x,density,velocity_x,velocity_y,temperature,"
                                               "stress_xx,stress_xy,heat_flux_x,stress_yy,"
                                               "heat_flux_y")
        self.assertEqual(",".join(history[0]), "step,time,points,cells,mass,momentum_x,energy,"
                                               "nonequilibrium,min_f,error_estimate")
        self.assertEqual([row["step"] for row in history], [str(step) for step in range(14)])
        self.assertEqual(history[-1]["time"], "0.103")
        with h5py.File(self.root / "results/wave/state.h5") as state:
            f, v = state["f"][:], state["v"][:]
            self.assertEqual(state.attrs["format_version"], 1)
            self.assertEqual(list(state["x"]), [float(row["x"]) for row in profile])
            self.assertEqual(len(set(state["selected"])), int(history[-1]["points"]))
        density = f.sum(axis=(1, 2)) * (v[1] - v[0])**2
        velocity = f.sum(axis=2) @ v / f.sum(axis=(1, 2))
        for name, values in (("density", density), ("velocity_x", velocity)):
            np.testing.assert_allclose(values, [float(row[name]) for row in profile], atol=1e-13)
        summary = self.summary("results/wave")
        self.assertEqual([summary[key] for key in ("status", "steps", "threads")],
                         ["finished", 13, 2])
        self.assertAlmostEqual(summary["seconds"], sum(summary["seconds_by_phase"].values()))
        self.assertTrue(summary["version"] and summary["commit"] and summary["blas"])

    def test_the_saved_case_stands_alone(self) -> None:
        self.write("data/start.csv", "x;density;temperature\n0;1,5;1\n1;1;1,2\n")
        self.write("table.toml", TABLE_CASE.replace("TABLE", "data/start.csv"))
        self.bifikin("run table.toml --set model.knudsen=0.3 --out first")
        (self.root / "data/start.csv").unlink()
        (self.root / "first").rename(self.root / "moved")
        self.bifikin("run moved/case.toml --out second")
        self.assert_same_results("moved", "second")

    def test_a_run_ends_with_what_the_method_has_to_say(self) -> None:
        result = self.bifikin("run wave.toml --set method.fidelity=adaptive --out a")
        self.assertRegex(result.stderr, r"Error estimate \S+ .* \S+% of the collision work saved")
        self.bifikin("run wave.toml --set method.fidelity=bi --set method.max_points=2 --out b",
                     says="adaptive")

    def test_a_doubtful_setting_is_reported_once_and_before_any_work(self) -> None:
        case = "relaxation --set model.collision=spectral --set velocity.limit=5"
        self.bifikin(f"check {case}", says="Warning: velocity.limit")
        said = self.bifikin(f"run {case} --set time.end=0.01").stderr
        self.assertTrue(said.startswith("Warning: velocity.limit"), said)
        self.assertEqual(said.count("Warning"), 1)

    def test_a_terminal_gets_a_bar_with_the_time_left(self) -> None:
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        with subprocess.Popen([BIFIKIN, "run", "wave.toml", "--set", "time.end=1e6"],
                              cwd=self.root, stderr=terminal, env=ENVIRONMENT) as process:
            os.close(terminal)
            shown = b""
            while shown.count(b"steps") < 3:
                shown += os.read(screen, 4096)
            process.kill()
        self.assertRegex(shown, rb"\] +0% +\d+ of 120000000 steps, .* left")

    def test_check_prints_a_case_and_writes_nothing(self) -> None:
        printed = self.bifikin("check --set 'space.domain=[0,2]' wave.toml").stdout
        self.assertRegex(printed, r"# steps: 7\n# memory: [\d.]+ MB")
        self.assertEqual(list(self.files(".")), ["wave.toml"])
        self.write("printed.toml", printed)
        self.assertEqual(self.bifikin("check printed.toml").stdout, printed)

    def test_compare_gives_the_distance_that_numpy_gives(self) -> None:
        f = {}
        for method in ("low", "high"):
            self.bifikin(f"run wave.toml --set method.fidelity={method} --out {method}")
            with h5py.File(self.root / method / "state.h5") as state:
                f[method] = state["f"][:]
        distance = abs(f["low"] - f["high"]).sum() / abs(f["high"]).sum()
        self.assertRegex(self.bifikin("compare low high").stdout, rf"\nf +{distance:.6e} ")
        self.bifikin("run wave.toml --set space.cells=24 --set time.end=0.01 --out early")
        self.bifikin("compare high early", says="B at t = 0.01")
        self.bifikin("run wave.toml --set space.cells=5 --out odd")
        self.bifikin("compare high odd", 2, "12 cells with 5")
        self.bifikin("compare high nowhere", 2, "nowhere/state.h5")


class Refusals(CommandCase):
    def test_help_version_and_examples(self) -> None:
        overview = self.bifikin("--help").stdout
        for command in ("run", "check", "compare", "sweep", "converge", "plot", "examples"):
            self.assertIn(f"\n  {command} ", overview)
            self.assertIn(f"bifikin {command}", self.bifikin(f"{command} --help").stdout)
        self.assertRegex(self.bifikin("--version").stdout, r"^bifikin \d+\.\d+\.\d+")
        self.assertIn("blast_wave", self.bifikin("examples").stdout)
        self.assertIn("blast wave", self.bifikin("check blast_wave").stdout)

    def test_bad_input_exits_2_before_any_work(self) -> None:
        self.write("typo.toml", CASE.replace("knudsen", "knudson"))
        for line, says in (("", "Usage"), ("solve wave.toml", "solve"), ("run", "CASE"),
                           ("run absent.toml", "absent.toml"), ("run typo.toml", "typo.toml:3"),
                           ("run wave.toml --threads 0", "--threads"),
                           ("run wave.toml --force --resume", "excludes"),
                           ("run wave.toml --set time.step=1", "stability limit"),
                           ("run wave.toml --set velocity.limit=1", "limit"),
                           ("run wave.toml --out typo.toml", "not a folder"),
                           ("run wave.toml --out ''", "--out"),
                           ("converge wave.toml --refine all --out c", "space"),
                           ("converge wave.toml --refine time --levels -1 --out c", "--levels"),
                           ("sweep wave.toml --vary model.knudson=1,2 --out s", "knudsen")):
            with self.subTest(line):
                self.bifikin(line, 2, says)
                self.assertEqual(sorted(os.listdir(self.root)), ["typo.toml", "wave.toml"])

    def test_results_are_replaced_only_by_force(self) -> None:
        self.bifikin("run wave.toml --set output.every=2 --set space.cells=6 --out out")
        before = self.files("out")
        self.bifikin("run wave.toml --out out", 2, "--force")
        self.bifikin("run wave.toml --set time.step=1 --out out --force", 2)
        self.assertEqual(self.files("out"), before)
        for folder in ("out", "fresh"):
            self.write(f"{folder}/notes.txt", "mine")
            self.write(f"{folder}/profiles/step-2.csv", "mine too")
            self.bifikin(f"run wave.toml --out {folder} --force")
        self.assert_same_results("out", "fresh")

    def test_force_keeps_files_that_are_not_ours(self) -> None:
        self.write("out/profile.csv", "measured")
        self.write("out/profile.csv.orig", "measured earlier")
        self.bifikin("run wave.toml --out out", 2, "profile.csv")
        self.bifikin("run wave.toml --out out --resume", 2, "profile.csv")
        self.bifikin("run wave.toml --out out --force", says="profile.csv.orig2")
        edited = "# My remark\n" + self.text("out/case.toml")
        self.write("out/case.toml", edited)
        self.bifikin("run out/case.toml --out out --force", says="case.toml.orig")
        kept = [self.text(f"out/{name}")
                for name in ("profile.csv.orig", "profile.csv.orig2", "case.toml.orig")]
        self.assertEqual(kept, ["measured earlier", "measured", edited])

    def test_force_never_replaces_the_input(self) -> None:
        self.write("case.toml", CASE)
        self.bifikin("run wave.toml --out out")
        self.write("again.toml", TABLE_CASE.replace("TABLE", "out/profile.csv"))
        before = self.files(".")
        self.bifikin("run case.toml --out . --force", 2, "own input")
        self.bifikin("run again.toml --out out --force", 2, "own input")
        self.assertEqual(self.files("."), before)


class HardProblems(CommandCase):
    def assert_finite(self, folder: str) -> None:
        for path in (self.root / folder).rglob("*.csv"):
            numbers = range(1, 5) if path.name == "boundaries.csv" else None
            values = np.loadtxt(path, delimiter=",", skiprows=1, usecols=numbers)
            self.assertTrue(np.isfinite(values).all(), path)
        with h5py.File(self.root / folder / "state.h5") as state:
            self.assertTrue(np.isfinite(state["f"][:]).all())
        self.assertNotIn(None, self.summary(folder).values())
        for row in self.rows(f"{folder}/profile.csv"):
            self.assertGreater(min(float(row["density"]), float(row.get("temperature", 1))), 0)

    def test_a_breakdown_keeps_the_history_and_the_last_good_state(self) -> None:
        self.write("breaking.toml", BREAKING)
        message = self.bifikin("run breaking.toml --out out", 3, "Likely cause").stderr
        self.assertRegex(message, r"cell \d+")
        last = self.rows("out/history.csv")[-1]
        self.assertIn(f"step {int(last['step']) + 1} ", message)
        self.assertEqual(self.summary("out")["status"], "breakdown")
        self.assert_finite("out")
        self.bifikin(f"run breaking.toml --set time.end={last['time']} --out good")
        self.assertRegex(self.bifikin("compare out good").stdout, r"\nf +0\.0+e\+00 ")

    def test_each_runs_soundly_or_stops_with_the_cause(self) -> None:
        gas = "--set space.left=outflow --set space.right=outflow --set velocity.points=16"
        problems = {
            "vacuum": f"wave.toml {gas} --set 'initial.0.density=x < 0.5 ? 1 : 1e-6'",
            "streams": f"wave.toml {gas} --set velocity.limit=8 --set time.end=0.2 "
                       "--set 'initial.0.velocity=[\"x < 0.5 ? -4 : 4\", 0]'",
            "one cell": "wave.toml --set space.cells=1",
            "empty half": "smooth_semiconductor --set 'initial.0.density=x < 0.5 ? 1 : 1e-6'",
            "one semiconductor cell": "smooth_semiconductor --set space.cells=1"}
        for name in ("vacuum", "streams", "one cell"):
            problems[f"spectral {name}"] = f"{problems[name]} --set model.collision=spectral"
        for name, method, knudsen in itertools.product(problems, METHODS, (1, 1e-6)):
            with self.subTest(problem=name, method=method, knudsen=knudsen):
                result = self.call([BIFIKIN, *shlex.split(
                    f"run {problems[name]} --set method.fidelity={method} --out out --force "
                    f"--set model.knudsen={knudsen} --set output.every=25")])
                self.assertIn(result.returncode, (0,) if "cell" in name else (0, 3), result.stderr)
                if result.returncode == 3:
                    self.assertRegex(result.stderr, r"step \d+.*cell \d+.*Likely cause")
                self.assert_finite("out")

"""The steady solver, boundary fluxes and saved states, through the command."""

import shutil
import signal

from command_case import SOURCE, CommandCase

PLATES = """[model]
knudsen = 0.1
[space]
cells = 12
left = { type = "wall", temperature = 1.2, velocity = [0, -0.3] }
right = { type = "wall", temperature = 0.9, velocity = [0, 0.3] }
[velocity]
points = 20
limit = 8
[method]
solver = "steady"
"""


class Steady(CommandCase):
    def setUp(self) -> None:
        super().setUp()
        self.write("plates.toml", PLATES)

    def flux(self, folder: str, column: str = "force_y") -> float:
        return float(self.rows(f"{folder}/boundaries.csv")[0][column])

    def test_a_run_writes_and_prints_its_fluxes_and_residuals(self) -> None:
        printed = self.bifikin("run plates.toml --out out").stdout
        self.assertEqual(self.text("out/boundaries.csv").splitlines()[0],
                         "name,mass_flow,force_x,force_y,energy_flow,"
                         "mass_flow_error,force_x_error,force_y_error,energy_flow_error")
        left, right = self.rows("out/boundaries.csv")
        self.assertEqual((left["name"], right["name"]), ("left", "right"))
        self.assertGreater(float(left["force_y"]), 0)
        self.assertLess(float(left["force_x"]), 0)
        line = next(line.split() for line in printed.splitlines() if line.split()[:1] == ["left"])
        self.assertAlmostEqual(float(line[3]) / float(left["force_y"]), 1, places=4)
        summary, history = self.summary("out"), self.rows("out/history.csv")
        self.assertTrue(summary["steady"])
        self.assertEqual(summary["residual"], float(history[-1]["residual"]))
        self.assertLess(summary["residual"], 1e-6)
        self.assertEqual(summary["steps"] + 1, len(history))
        self.bifikin("plot out")
        self.assertIn("history.png", self.files("out"))

    def test_a_march_has_fluxes_too_and_no_residual(self) -> None:
        self.bifikin("run plates.toml --out steady")
        self.bifikin("run plates.toml --set method.solver=transient --out march", 2, "time.end")
        self.bifikin("run plates.toml --set method.solver=transient --set time.end=12 --out march")
        self.assertAlmostEqual(self.flux("march") / self.flux("steady"), 1, places=2)
        self.assertNotIn("residual", self.rows("march/history.csv")[0])

    def test_an_iteration_that_gives_up_exits_3_and_can_go_on(self) -> None:
        self.bifikin("run plates.toml --set method.max_iterations=3 --out out", 3, "is not steady")
        summary = self.summary("out")
        self.assertEqual((summary["status"], summary["steady"]), ("breakdown", False))
        self.assertEqual(len(self.rows("out/history.csv")), 4)
        self.bifikin("plot out")
        self.bifikin("run plates.toml --out out --resume", says="Resuming")
        self.assertNotIn("profile.png", self.files("out"))
        self.bifikin("run plates.toml --out whole")
        self.assertTrue(self.summary("out")["steady"])
        self.assertAlmostEqual(self.flux("out") / self.flux("whole"), 1, places=3)

    def test_a_stalled_iteration_ends_with_a_larger_residual(self) -> None:
        self.bifikin("run plates.toml --set method.residual=1e-30 --out out", 3, "stalled")
        stalled = self.summary("out")["steps"]
        self.bifikin("run plates.toml --out out --resume", says="Steady")
        self.assertLessEqual(self.summary("out")["steps"], stalled + 1)

    def test_a_march_under_a_varying_force_is_extended_with_its_step(self) -> None:
        run = "run wave.toml --set space.cells=2 --set 'model.force=[0, \"8*sin(40*t)\"]' --out out"
        self.bifikin(f"{run} --set time.end=0.3")
        self.bifikin(f"{run} --set time.end=0.6 --resume", says="Resuming")

    def test_a_kill_changes_no_bit(self) -> None:
        run = "run plates.toml --set space.cells=600 --set output.checkpoint_every=1"
        self.bifikin(f"{run} --out whole")
        process = self.start(f"{run} --out killed")
        self.wait_until(lambda: self.summary("killed").get("steps", 0) >= 2)
        process.kill()
        self.assertIn(process.wait(), (0, -signal.SIGKILL))
        self.bifikin(f"{run} --out killed --resume --threads 3")
        self.assert_same_results("whole", "killed")

    def test_a_stored_run_is_taken_to_a_smaller_residual(self) -> None:
        shutil.copytree(SOURCE / "tests/study/samples/version-2/steady", self.root / "stored")
        shutil.copy(self.root / "stored/case.toml", self.root / "stored.toml")
        before = self.summary("stored")["steps"]
        self.bifikin("run stored.toml --set method.residual=1e-9 --out stored --resume",
                     says="Resuming")
        self.bifikin("run stored.toml --set method.residual=1e-9 --out fresh")
        self.assertGreater(self.summary("stored")["steps"], before)
        self.assertAlmostEqual(self.flux("stored") / self.flux("fresh"), 1, places=7)

    def test_a_stored_iteration_by_sweeps_goes_on(self) -> None:
        shutil.copytree(SOURCE / "tests/study/samples/version-3/steady", self.root / "stored")
        shutil.copy(self.root / "stored/case.toml", self.root / "stored.toml")
        run = "run stored.toml --set method.max_iterations=50"
        self.bifikin(f"{run} --out stored --resume", says="Resuming")
        self.bifikin(f"{run} --out fresh")
        self.assertAlmostEqual(self.flux("stored") / self.flux("fresh"), 1, places=3)

    def test_a_run_shows_its_error_bars_and_stores_them(self) -> None:
        shown = self.bifikin("run plates.toml --out out", says="The largest part of that").stderr
        left = next(line.split() for line in shown.splitlines() if line.startswith("left"))
        value, bar = map(float, left[-6:-3:2])
        self.assertAlmostEqual(value, self.flux("out"), delta=bar / 2)
        self.assertTrue(bar / 2 < self.flux("out", "force_y_error") <= bar)
        summary = self.summary("out")
        self.assertEqual(summary["boundaries"]["left"]["force_y_error"],
                         self.flux("out", "force_y_error"))
        self.assertAlmostEqual(sum(summary["error_parts"].values()), summary["relative_error"])

    def test_a_sweep_lists_the_fluxes(self) -> None:
        self.bifikin("sweep plates.toml --vary model.knudsen=0.01,1 --distance --out study")
        for row in self.rows("study/sweep.csv"):
            self.assertEqual(float(row["left_force_y"]), self.flux(f"study/{row['folder']}"))
            self.assertLess(float(row["distance"]), 1e-3)
            self.assertEqual(float(row["left_force_y_error"]),
                             self.flux(f"study/{row['folder']}", "force_y_error"))
        self.bifikin("plot study")

    def test_a_heater_has_its_temperature_with_a_bar_in_every_table(self) -> None:
        heater = "plates.toml --set 'space.left={type=\"wall\", heat_flux=-0.05}'"
        self.bifikin(f"sweep {heater} --vary model.knudsen=0.5,1 --out study")
        for row in self.rows("study/sweep.csv"):
            folder = f"study/{row['folder']}"
            for column in ("wall_temperature", "wall_temperature_error"):
                self.assertEqual(float(row[f"left_{column}"]), self.flux(folder, column))
                self.assertEqual(self.summary(folder)["boundaries"]["left"][column],
                                 self.flux(folder, column))
            warming = float(row["left_wall_temperature"]) - 0.9
            self.assertTrue(0 < float(row["left_wall_temperature_error"]) < 0.01 * warming)
        shown = self.bifikin(f"run {heater} --out out").stderr
        self.assertRegex(shown, r"left has the mean temperature [\d.]+ ± [\d.]+")

    def test_the_error_bar_of_an_extrapolated_flux_covers_a_much_finer_grid(self) -> None:
        high = "plates.toml --set method.fidelity=high"
        self.bifikin(f"converge {high} --set space.cells=6 --refine space --levels 3 --out study")
        self.bifikin(f"run {high} --set space.cells=400 --out fine")
        rows = {row["flux"]: row for row in self.rows("study/fluxes.csv")}
        for column in ("force_y", "energy_flow"):
            row = rows[f"left_{column}"]
            self.assertLess(abs(float(row["extrapolated"]) - self.flux("fine", column)),
                            float(row["error"]))
            self.assertLess(float(row["error"]), 3e-3 * abs(self.flux("fine", column)))
        self.bifikin(f"converge {high} --refine time --out other", 2, "steady")

    def test_a_run_from_a_state_stands_alone(self) -> None:
        self.bifikin("run plates.toml --out coarse")
        self.bifikin("run plates.toml --set space.cells=30 --set velocity.points=24 --out fine "
                     "--set 'initial=[{state=\"coarse/state.h5\"}]'")
        shutil.rmtree(self.root / "coarse")
        self.bifikin("run fine/case.toml --out again")
        self.assert_same_results("fine", "again")

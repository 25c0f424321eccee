"""The Python module: its results, its folders, its errors and its threads."""

import runpy
import signal
import subprocess
import sys
import threading
import tomllib
import warnings
from concurrent.futures import ThreadPoolExecutor
from math import pi, sqrt

import h5py
import numpy as np
from numpy.testing import assert_array_equal, assert_equal

import bifikin
from command_case import BREAKING, CASE, PATIENCE, SOURCE, CommandCase

WAVE = tomllib.loads(CASE)
CAVITY = {"space.cells": 6, "space.y.cells": 6, "space.stretch": 1, "velocity.points": 20,
          "model.directions": 16}
ENDLESS = {"time.end": 1e5}


def results(run):
    return [run.profile(), run.history(), run.boundaries(), run.distribution(), run.velocities(),
            run.case, run.scales, run.warnings(), run.finished]


class Results(CommandCase):
    def test_it_gives_the_bits_of_the_command(self):
        for name, keys in (("argon_plates", {}), ("cavity", CAVITY),
                           ("blast_wave", {"space.cells": 20, "method.fidelity": "bi"}),
                           ("mixed_regime", {"time.end": 0.01, "method.fidelity": "adaptive"}),
                           ("semiconductor", {"time.end": 1e-3})):
            with self.subTest(name), warnings.catch_warnings():
                warnings.simplefilter("ignore", bifikin.ResultWarning)
                sets = " ".join(f"--set {key}={value}" for key, value in keys.items())
                self.bifikin(f"run {name} {sets} --out {name}")
                run = bifikin.Simulation(SOURCE / f"experiments/{name}.toml", keys).run()
                assert_equal(results(run), results(bifikin.open(self.root / name)))
                with h5py.File(self.root / name / "state.h5") as file:
                    assert_array_equal(bifikin.open(self.root / name).distribution(), file["f"][:])
                run.write(self.root / "written", force=True)
                self.assert_same_results("written", name)

    def test_faces_add_up_to_their_boundary(self):
        run = bifikin.Simulation(SOURCE / "experiments/cavity.toml", CAVITY).run(self.root / "out")
        faces = run.surface()
        assert_equal(faces, bifikin.open(self.root / "out").surface())
        self.assertAlmostEqual(faces["force_x"][faces["name"] == "top"].sum(),
                               run.boundaries()["top"]["force_x"], 14)

    def test_a_dict_is_the_same_case_as_its_file(self):
        title = 'a "b" \\ $é\n\x7f = 1'
        keys = {"title": title, "model.knudsen": np.float32(0.25), "space.cells": np.int64(8),
                "space.domain": np.array([0, 1 / 3]), "output": {"distribution": np.True_}}
        run = bifikin.Simulation(WAVE, keys).run()
        assert_equal(results(run), results(bifikin.Simulation(self.root / "wave.toml", keys).run()))
        self.assertEqual(run.case["title"], title)
        self.assertEqual(run.case["space"]["domain"], [0, 1 / 3])

    def test_no_key_of_a_dict_is_lost(self):
        case = bifikin.Simulation({"time.step": 1e-3} | WAVE, {"space": {"cells": 6}}).case
        self.assertEqual((case["time"]["step"], case["space"]["cells"]), (1e-3, 6))
        case = bifikin.Simulation(WAVE, {"model": {"knudsen": 0.5}}).case
        self.assertEqual((case["model"]["knudsen"], case["model"]["collision"]), (0.5, "dvm"))

    def test_a_folder_holds_the_table_that_was_solved(self):
        self.write("start.csv", "x,density,temperature\n0,2,1\n")
        run = bifikin.Simulation(WAVE, {"initial.0": {"table": self.root / "start.csv"}}).run()
        run.write(self.root / "out")
        self.write("start.csv", "x,density,temperature\n0,3,1\n")
        self.assertRaisesRegex(bifikin.InputError, "has changed", run.write, self.root / "other")
        again = bifikin.Simulation(bifikin.open(self.root / "out").case).run()
        assert_equal(again.profile(), run.profile())

    def test_arrays_outlast_later_steps_and_the_simulation(self):
        run = bifikin.Simulation(WAVE)
        density, f = run.profile()["density"], run.distribution()
        spacing = np.diff(run.velocities())[0]
        self.assertEqual(run.step()["step"], 1)
        self.assertGreater(abs(run.run().profile()["density"] - density).max(), 0.01)
        del run
        x = (np.arange(12) + 0.5) / 12
        np.testing.assert_allclose(density, 1 + 0.5 * np.sin(2 * pi * x), rtol=1e-4)
        np.testing.assert_allclose(f.sum(axis=(1, 2)) * spacing**2, density, rtol=1e-13)

    def test_the_command_resumes_what_python_wrote_and_the_other_way_round(self):
        self.bifikin("run wave.toml --out whole")
        run = bifikin.Simulation(WAVE)
        for _ in range(5):
            run.step()
        for name in ("first", "second"):
            run.write(self.root / name)
        with self.assertWarnsRegex(bifikin.ResultWarning, "interrupted"):
            self.assertFalse(bifikin.open(self.root / "first").finished)
        self.bifikin("run wave.toml --out first --resume", says="Resuming at step 5")
        resumed = bifikin.Simulation(WAVE).run(self.root / "second", resume=True)
        for name in ("first", "second"):
            self.assert_same_results(name, "whole")
        self.assertRaisesRegex(bifikin.InputError, "resumed", resumed.write, self.root / "third")

    def test_it_opens_a_folder_of_the_first_release(self):
        run = bifikin.open(SOURCE / "tests/study/samples/version-1/sweep/study/model.knudsen=0.1")
        spacing = np.diff(run.velocities())[0]
        np.testing.assert_allclose(run.distribution().sum(axis=(1, 2)) * spacing**2,
                                   run.profile()["density"], rtol=1e-12)
        self.assertEqual(run.history()["step"][-1], run.summary["steps"])

    def test_the_example_finds_an_accommodation_again(self):
        script = str(SOURCE / "examples/python/fit_accommodation.py")
        rate = runpy.run_path(script)["flow_rate"](0.7)
        self.assertEqual(self.call([sys.executable, script, str(rate)]).stdout,
                         "accommodation = 0.700\n")
        # Poiseuille's law with Maxwell's slip, which is about a tenth short.
        thermal, viscosity = 208.24 * 300, 2.117e-5 * (300 / 273)**0.81
        slip = (2 - 0.7) / 0.7 * viscosity * sqrt(pi * thermal / 2) / 500
        estimate = 500 / thermal * 1e4 * 1e-4**3 / (12 * viscosity) * (1 + 6 * slip / 1e-4)
        self.assertAlmostEqual(rate / estimate, 1.1, delta=0.05)


class Faults(CommandCase):
    def test_messages_are_those_of_the_command(self):
        file = self.root / "wave.toml"
        with self.assertRaises(ValueError) as caught:
            bifikin.Simulation(file, {"model.knudson": 1})
        self.bifikin(f"check '{file}' --set model.knudson=1", 2,
                     f"bifikin: --set: {caught.exception}\n")

    def test_bad_input_names_its_cause(self):
        self.write("notes/summary.json", "{}")
        self.write("file", "")
        self.bifikin("run wave.toml --out taken")
        for cause, call in (
                ("space.cells: is missing", lambda: bifikin.Simulation({})),
                ("absent.toml", lambda: bifikin.Simulation("absent.toml")),
                ("time.end: .* None", lambda: bifikin.Simulation(WAVE, {"time.end": None})),
                ("no key", lambda: bifikin.Simulation(WAVE, {"title=x": 1})),
                ("finite", lambda: bifikin.Simulation(WAVE, {"model.knudsen": np.nan})),
                ("need a folder", lambda: bifikin.Simulation(WAVE).run(resume=True)),
                ("already holds", lambda: bifikin.Simulation(WAVE).write(self.root / "taken")),
                ("holds no run", lambda: bifikin.open(self.root / "notes"))):
            self.assertRaisesRegex(bifikin.InputError, cause, call)
        with self.assertRaises((OSError, bifikin.InputError)):
            bifikin.Simulation(WAVE).write(self.root / "file/out")
        self.assertRaises(RuntimeError, bifikin.Simulation(WAVE).run().step)

    def test_a_breakdown_keeps_the_last_sound_state(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", bifikin.ResultWarning)
            run = bifikin.Simulation(tomllib.loads(BREAKING))
        self.assertRaisesRegex(bifikin.Breakdown, "broke down in step", run.run)
        self.assertGreater(run.profile()["temperature"].min(), 0)
        run.write(self.root / "out")
        self.assertEqual(self.summary("out")["status"], "breakdown")

    def test_a_poor_grid_is_a_warning(self):
        with self.assertWarnsRegex(bifikin.ResultWarning, "velocity.limit is too small"):
            bifikin.Simulation(WAVE, {"model.collision": "spectral"})


class Threads(CommandCase):
    def test_two_simulations_run_in_two_threads(self):
        def solve(knudsen):
            run = bifikin.Simulation(SOURCE / "experiments/cavity.toml",
                                     CAVITY | {"model.knudsen": knudsen})
            return results(run.run(self.root / f"{knudsen}", force=True))
        with ThreadPoolExecutor(2) as pool:
            assert_equal(list(pool.map(solve, (0.05, 0.1))), [solve(0.05), solve(0.1)])

    def test_python_goes_on_during_a_run_and_ctrl_c_ends_it(self):
        # The other thread can only see the run in progress if that has released the GIL.
        run = bifikin.Simulation(WAVE, ENDLESS)

        def interrupt():
            try:
                self.wait_until(lambda: (self.root / "out/summary.json").exists())
                self.assertRaisesRegex(RuntimeError, "another thread", run.profile)
                return True
            finally:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        with ThreadPoolExecutor(1) as pool:
            was_refused = pool.submit(interrupt)
            self.assertRaises(KeyboardInterrupt, run.run, self.root / "out")
        self.assertTrue(was_refused.result())
        self.assertEqual(self.summary("out")["status"], "interrupted")
        self.assertEqual(run.step()["step"], self.summary("out")["steps"] + 1)

    def test_a_signal_ends_a_run_without_a_folder(self):
        script = ("import bifikin, signal\n"
                  f"run = bifikin.Simulation('wave.toml', {ENDLESS})\n"
                  "signal.signal(signal.SIGALRM, signal.default_int_handler)\n"
                  "signal.setitimer(signal.ITIMER_REAL, 0.2)\n"
                  "run.run()")
        result = subprocess.run([sys.executable, "-c", script], cwd=self.root, timeout=PATIENCE,
                                capture_output=True, text=True)
        self.assertIn("KeyboardInterrupt", result.stderr)

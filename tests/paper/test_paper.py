"""Runs the experiment drivers at the paper's resolution, then the figures and the report."""

import math
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import paper_claims
import paper_figures
import paper_panels
import paper_report
import style
from paper_data import TESTS, Results, Table, saturation

# The largest and smallest Knudsen number of each test, and a few of its caps.
OPTIONS = {
    "semiconductor": "--knudsen 1,1e-8 --caps 1,4,8,15,30",
    "two_maxwellians": "--knudsen 1,1e-8 --caps 5,12,20,50,70",
    "riemann": "--knudsen 1,1e-8 --caps 2,10,15,22,35,50",
    "blast_wave": "--caps 5,20,40,60",
    "error_bound": "--knudsen 1,1e-8",
}
SHORT = ("--set", "time.end=0.005", "--set", "space.cells=10", "--caps", "8")


def run_driver(name: str, folder: Path, *options: str) -> subprocess.CompletedProcess[str]:
    command = [str(Path(os.environ["BIFIKIN_BIN"]) / name), "--out", str(folder), *options]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


class Experiments(unittest.TestCase):
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        style.use_style()
        for name, options in OPTIONS.items():
            done = run_driver(name, cls.folder / name, *options.split())
            if done.returncode != 0:
                raise AssertionError(done.stderr)

    def results(self, name: str) -> Results:
        return Results(self.folder / name)

    def test_the_error_falls_then_levels_off_and_no_later_in_the_fluid_limit(self) -> None:
        for name in TESTS:
            with self.subTest(name):
                kinetic, fluid = paper_claims.sweeps(self.results(name)).values()
                self.assertGreater(kinetic.fall, 10)
                if name == "semiconductor":
                    # In the diffusion limit r = ρM, which one point holds to round-off.
                    self.assertEqual(fluid.start, 1)
                    self.assertLess(fluid.level, 1e-11)
                else:
                    self.assertGreater(fluid.fall, 10)
                self.assertGreaterEqual(min(kinetic.length, fluid.length), 2)
                self.assertLessEqual(fluid.start, kinetic.start)

    def test_a_cap_that_breaks_down_is_recorded_and_marked(self) -> None:
        results = self.results("blast_wave")
        broken = [row for row in results.table("sweep").rows if row["status"] == "breakdown"]
        self.assertEqual([row["max_points"] for row in broken], ["5", "5"])
        self.assertEqual(broken[0]["error"], "")
        self.assertIn("cell", broken[0]["cause"])
        figure = Figure()
        paper_panels.sweep(figure, results)
        crosses = [line for line in figure.axes[0].lines if line.get_marker() == "x"]
        self.assertEqual([list(line.get_xdata()) for line in crosses], [[5], [5]])

    def test_the_error_bound_agrees_with_a_separate_implementation(self) -> None:
        results = self.results("error_bound")
        self.assertTrue(paper_claims.similar(results).holds)
        np.testing.assert_allclose(list(paper_claims.bound_tracks(results).values.values()),
                                   [0.6, 1.9], rtol=0.3)
        self.assertFalse(paper_claims.in_plane_bounded(results).holds)

    def test_the_report_holds_every_figure_and_verdict_and_needs_no_other_file(self) -> None:
        for number in paper_figures.FIGURES:
            paper_figures.draw(self.folder, number)
            self.assertTrue((self.folder / f"fig{number}.pdf").read_bytes().startswith(b"%PDF"))
        page = paper_report.report(self.folder)
        self.assertEqual(page.count("src='data:image/png;base64,iVBOR"), 14)
        self.assertEqual(re.findall(r"(?:src|href)=['\"](?!data:|#)", page), [])
        verdicts = [verdict.finding.holds for verdict in paper_report.verdicts(self.folder)]
        self.assertEqual(re.findall(r"badge (\w+)'", page),
                         ["reproduced" if holds else "differs" for holds in verdicts])

    def test_a_verdict_follows_the_data(self) -> None:
        self.assertTrue(paper_claims.agreement(self.results("riemann")).holds)
        lines = (self.folder / "riemann/profiles.csv").read_text().splitlines()
        changed = self.results("changed")
        changed.folder.mkdir()
        for density in ("0.2", "nan"):
            cells = lines[-1].split(",")
            cells[lines[0].split(",").index("density")] = density
            (changed.folder / "profiles.csv").write_text("\n".join([*lines[:-1], ",".join(cells)]))
            self.assertFalse(paper_claims.agreement(changed).holds)

    def test_set_changes_the_case_and_the_knudsen_number(self) -> None:
        results = self.results("short")
        done = run_driver("riemann", results.folder, *SHORT, "--set", "model.knudsen=0.5")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(list(results.table("profiles").of_method("bi")["knudsen"]), [0.5] * 10)

    def test_bad_input_is_refused_before_anything_is_written(self) -> None:
        for options, cause in ((("--set", "space.cels=5"), "space.cells"),
                               (("--set", "method.fidelity=low"), "method.fidelity"),
                               (("--set", "model.knudsen=1e-2"), "stability limit"),
                               (("--knudsen", "1,0"), "model.knudsen"),
                               (("--caps", "-3"), "--caps")):
            done = run_driver("semiconductor", self.folder / "refused", *options)
            self.assertEqual(done.returncode, 2, options)
            self.assertIn(cause, done.stderr)
            self.assertFalse((self.folder / "refused").exists())

    def test_results_are_replaced_only_by_force(self) -> None:
        statuses = [run_driver("riemann", self.folder / "twice", *SHORT, *force).returncode
                    for force in ((), (), ("--force",))]
        self.assertEqual(statuses, [0, 2, 0])


class Plateau(unittest.TestCase):
    def test_starts_after_the_last_error_that_is_not_level(self) -> None:
        for errors, start in ((["", "1", "0.011", "0.01"], 3), (["0.01", "1", "", "0.01"], 4),
                              (["1", "0.001", "0.01", "0.01"], 3), (["1", "0.1", ""], math.inf)):
            rows = [{"max_points": str(cap), "error": error} for cap, error in enumerate(errors, 1)]
            self.assertEqual(saturation(Table(rows)).start, start)


if __name__ == "__main__":
    unittest.main()

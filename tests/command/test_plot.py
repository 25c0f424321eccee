"""bifikin plot. The tutorial's test draws a sweep, a study and an x-t map."""

import sys

from matplotlib.figure import Figure

from command_case import BREAKING, ENVIRONMENT, SOURCE, WITHOUT_PYTHON, CommandCase
from test_components import LID

sys.path.insert(0, str(SOURCE / "tools/plot"))
from output_files import read_json  # noqa: E402
from run_figures import run_figures  # noqa: E402
from study_figures import convergence_figures, sweep_figures  # noqa: E402
from style import use_style  # noqa: E402


class Plot(CommandCase):
    def figures(self, folder: str) -> dict[str, Figure]:
        use_style()
        return dict(run_figures(self.root / folder, None))

    def test_any_title_and_folder_name_stay_text(self) -> None:
        title = r"$\nocommand{$ costs $5 & 100% _^ \$ 温度"
        folder = "-$(touch x); 'a'"
        self.write("odd.toml", self.text("wave.toml").replace('"Small wave"', f"'{title}'"))
        self.bifikin(f'run odd.toml --set space.cells=1 --set output.every=4 "--out={folder}"')
        # The first python3 on PATH cannot import Matplotlib.
        self.write("bin/python3", "#!/bin/sh\nexit 1\n")
        (self.root / "bin/python3").chmod(0o755)
        path = f"{self.root}/bin:{ENVIRONMENT['PATH']}"
        result = self.bifikin(f'plot -- "{folder}"', env={**ENVIRONMENT, "PATH": path})
        self.assertNotIn("Warning", result.stderr)
        files = self.files(folder)
        for name in ("profile", "history", "distribution", "map"):
            self.assertEqual((files[f"{name}.png"][:4], files[f"{name}.pdf"][:4]),
                             (b"\x89PNG", b"%PDF"))
        self.assertFalse((self.root / "x").exists())
        drawn = self.figures(folder)["profile"].texts[0].get_text()
        self.assertIn(title.replace("$", r"\$"), drawn)

    def test_curves_are_the_data(self) -> None:
        self.bifikin("run wave.toml --set method.fidelity=bi --out out")
        figures = self.figures("out")
        self.assertEqual(list(figures), ["profile", "history", "distribution"])
        self.assertEqual(list(figures["profile"].axes[0].lines[0].get_ydata()),
                         [float(row["density"]) for row in self.rows("out/profile.csv")])
        self.assertEqual(len(figures["distribution"].axes[0].lines[0].get_xdata()),
                         int(self.rows("out/history.csv")[-1]["points"]))

    def test_every_kind_of_run_has_a_distribution(self) -> None:
        self.write("breaking.toml", BREAKING)
        for line, status, label in (
                ("smooth_semiconductor --set method.fidelity=bi", 0, "$v$"),
                ("wave.toml --set velocity.dimensions=3 --set model.collision=bgk "
                 "--set method.fidelity=bi", 0, "$v_x$"),
                ("breaking.toml", 3, "$v_x$")):
            self.bifikin(f"run {line} --out out --force", status)
            self.assertEqual(self.figures("out")["distribution"].axes[0].get_xlabel(), label)

    def test_a_sweep_of_words_marks_its_failures(self) -> None:
        self.bifikin("sweep wave.toml --vary method.fidelity=low,hihg,bi --out study", 2)
        folder = self.root / "study"
        axes = dict(sweep_figures(folder, read_json(folder / "study.json")))["sweep"].axes[0]
        self.assertEqual([tick.get_text() for tick in axes.get_xticklabels()],
                         ["low", "hihg", "bi"])
        self.assertEqual(list(axes.lines[-1].get_xdata()), [1])

    def test_two_levels_show_the_relative_difference_of_each_field(self) -> None:
        self.bifikin("converge argon_plates --set space.cells=4 --set model.collision=shakhov "
                     "--refine space --levels 2 --out study", env=WITHOUT_PYTHON)
        folder = self.root / "study"
        (_, figure), = convergence_figures(folder, read_json(folder / "study.json"))
        axes = figure.axes[0]
        bars = {label.get_text(): bar.get_width()
                for label, bar in zip(axes.get_yticklabels(), axes.patches)}
        errors = {row["field"]: float(row["error"]) for row in self.rows("study/convergence.csv")}
        mean = sum(float(row["temperature"]) for row in self.rows("study/level-2/profile.csv")) / 8
        self.assertIn("temperature $T$", bars)
        self.assertAlmostEqual(bars["temperature $T$"] * mean / errors["temperature"], 1)
        self.assertNotIn("velocity $u_y$", bars)

    def test_a_wall_that_slides_along_z_shows_its_drag(self) -> None:
        self.write("lid.toml", LID)
        self.bifikin("run lid.toml --out out")
        self.assertIn("shear along z [Pa]",
                      [axes.get_ylabel() for axes in self.figures("out")["surface"].axes])

    def test_what_is_missing_is_named(self) -> None:
        self.bifikin("plot nowhere", 2, "nowhere holds no results")
        self.bifikin("run wave.toml --out out")
        self.bifikin("plot out", 1, "python3-matplotlib", env=WITHOUT_PYTHON)
        self.write("out/history.csv", "step,time\n0")
        self.bifikin("plot out", 2, "history.csv is damaged")

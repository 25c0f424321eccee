"""How the module finds a case, words its messages, and reads and resumes folders."""

import contextlib

import h5py
from numpy.testing import assert_array_equal

import bifikin
from command_case import CASE, SOURCE, CommandCase


class CasesAndFolders(CommandCase):
    def test_a_bare_name_is_an_example_unless_it_is_a_file(self):
        expected = bifikin.Simulation(SOURCE / "experiments/couette.toml").case
        with contextlib.chdir(self.root):
            (self.root / "couette").mkdir()
            self.assertEqual(bifikin.Simulation("couette").case, expected)
            self.write("riemann", CASE)
            self.assertEqual(bifikin.Simulation("riemann").case["title"], "Small wave")
            self.assertRaisesRegex(bifikin.InputError, "cavity", bifikin.Simulation, "./cavity")

    def test_messages_name_arguments_and_not_the_options_of_the_command(self):
        file = self.root / "wave.toml"
        bifikin.Simulation(file).run(self.root / "out")
        for message, call in (
                ("^model.knudsen: ", lambda: bifikin.Simulation(file, {"model.knudsen": -1})),
                ("^time.end: is a single", lambda: bifikin.Simulation(file, {"time.end.x": 1})),
                ("pass force=True to replace it, or resume=True to",
                 lambda: bifikin.Simulation(file).run(self.root / "out"))):
            self.assertRaisesRegex(bifikin.InputError, message, call)

    def test_stored_velocities_are_read_without_f(self):
        run = bifikin.Simulation(self.root / "wave.toml").run(self.root / "out")
        with h5py.File(self.root / "out/state.h5") as file:
            start = file["f"].id.get_chunk_info(0).byte_offset
        with (self.root / "out/state.h5").open("r+b") as file:
            file.seek(start)
            file.write(b"damaged!")
        stored = bifikin.open(self.root / "out")
        self.assertRaisesRegex(bifikin.InputError, "damaged", stored.distribution)
        assert_array_equal(stored.velocities(), run.velocities())

    def test_the_history_of_a_resumed_run_begins_at_its_checkpoint(self):
        run = bifikin.Simulation(self.root / "wave.toml")
        for first in range(3):
            folder = self.root / f"{first}"
            run.write(folder)
            resumed = bifikin.Simulation(self.root / "wave.toml").run(folder, resume=True)
            self.assertEqual(resumed.history()["step"].tolist(), list(range(first, 14)))
            run.step()

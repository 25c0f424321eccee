"""The module on another processor than the one it was built on."""

import platform
import sys
import unittest

from command_case import CommandCase

SOLVE = "import bifikin; print(bifikin.Simulation('wave.toml').run().finished)"


@unittest.skipUnless(platform.machine() == "x86_64", "a wheel is tuned only on x86-64")
class Processor(CommandCase):
    def test_on_an_old_processor_it_solves_or_says_what_is_missing(self):
        # Nehalem has no AVX, so only a portable build, or one from as old a machine, runs on it.
        result = self.call(["qemu-x86_64", "-cpu", "Nehalem", sys.executable, "-c", SOLVE])
        if result.returncode == 0:
            self.assertEqual(result.stdout, "True\n")
        else:
            self.assertEqual(result.returncode, 1, result.stderr)
            self.assertRegex(result.stderr, "ImportError: .* lacks: [A-Z].*"
                                            "--no-cache-dir.*-DBIFIKIN_PORTABLE=ON")

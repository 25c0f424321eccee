"""A validation that cannot fail proves nothing."""

import contextlib
import io
import math
import os
import sys
import tempfile
import unittest
from unittest import mock

import validate
from validation_runs import Check


def validate_bkw(override: str) -> tuple[int, list[str]]:
    """The exit status and the lines of the failed checks."""
    with tempfile.TemporaryDirectory() as folder, io.StringIO() as output:
        arguments = ["validate", "--command", os.environ["BIFIKIN_COMMAND"], "--out", folder,
                     "--quick", "--only", "bkw", "--set", override]
        with mock.patch.object(sys, "argv", arguments), contextlib.redirect_stdout(output):
            status = validate.main()
        return status, [line for line in output.getvalue().splitlines() if "FAILED" in line]


class ValidationFails(unittest.TestCase):
    def test_on_nan_and_errors_of_either_sign(self) -> None:
        for error in (math.nan, math.inf, 0.011, -0.011):
            self.assertFalse(Check("run", "quantity", error, 0.01).passed)

    def test_on_a_collision_rate_that_is_one_percent_off(self) -> None:
        status, failures = validate_bkw("model.knudsen=1.01")
        self.assertEqual(status, 1)
        self.assertEqual(["f from exact" in line for line in failures], [True, True])

    def test_on_a_run_that_is_refused(self) -> None:
        status, failures = validate_bkw("model.knudsen=-1")
        self.assertEqual(status, 1)
        self.assertIn("all runs finish", failures[0])


if __name__ == "__main__":
    unittest.main()

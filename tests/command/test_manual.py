"""Runs the ```sh and ```python blocks of the README and the tutorial, in order, on small grids.

The blocks see only the programs in TOOLS, so none can install or fetch anything. A command that
cannot run here belongs in a ```text block.
"""

import re
import shlex
import shutil
import sys

from command_case import BIFIKIN, ENVIRONMENT, SOURCE, CommandCase

TOOLS = ("cat", "cp", "cut", "head", "ls", "mkdir", "sh", "tail")

SMALL_BIFIKIN = """#!/bin/sh
case $1 in
  run | check | sweep | converge) set -- "$@" --set space.cells=8 --set time.end=0.01 ;;
esac
exec {bifikin} "$@"
"""

# `make run` is carried out on the build at hand. Other targets take minutes, or are this very test,
# so make only shows that it knows how to reach them.
QUICK_MAKE = """#!/bin/sh
export PATH={path}
if [ "$*" = run ]; then exec make --old-file=command run; fi
exec make --dry-run --directory={source} "$@" > /dev/null
"""


class Manual(CommandCase):
    def setUp(self) -> None:
        super().setUp()
        for name in ("Makefile", "experiments", "tools"):
            (self.root / name).symlink_to(SOURCE / name)
        scripts = {"bifikin": SMALL_BIFIKIN.format(bifikin=shlex.quote(BIFIKIN)),
                   "make": QUICK_MAKE.format(path=shlex.quote(ENVIRONMENT["PATH"]),
                                             source=shlex.quote(str(SOURCE)))}
        self.programs = self.root / "build/bin"
        for name, script in scripts.items():
            self.write(f"build/bin/{name}", script)
            (self.programs / name).chmod(0o755)
        for tool in TOOLS:
            (self.programs / tool).symlink_to(str(shutil.which(tool)))

    def follow(self, page: str) -> None:
        blocks = re.findall(r"^```(sh|python)\n(.*?)^```$", (SOURCE / page).read_text("utf-8"),
                            re.MULTILINE | re.DOTALL)
        self.assertGreater(len(blocks), 0)
        environment = {**ENVIRONMENT, "PATH": str(self.programs), "BIFIKIN_PYTHON": sys.executable,
                       "MAKEFLAGS": "", "BUILD": "build"}
        for language, block in blocks:
            interpreter = ["/bin/sh", "-e"] if language == "sh" else [sys.executable]
            result = self.call([*interpreter, "-c", block], env=environment)
            self.assertEqual(result.returncode, 0, f"{page}:\n{block}\n{result.stderr}")

    def test_readme(self) -> None:
        self.follow("README.md")
        self.assertIn("profile.png", self.files("results/run/bi"))

    def test_tutorial(self) -> None:
        self.follow("docs/tutorial.md")
        self.assertLessEqual({"pulse/state.h5", "pulse-knudsen/sweep.png",
                              "pulse-space/convergence.png"}, self.files("results").keys())

"""Each target of make as the first command on a pretended new machine, where no program does more
than note that it was called. `make test-clean-root` does the same on a real one, slowly."""

import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
# What a minimal Debian has, beside make.
BASE_TOOLS = "awk chmod dirname echo env find flock grep make mkdir nproc rm sed sh xargs"
PACKAGE_OF = {
    "cmake": "cmake", "cpack": "cmake", "ctest": "cmake", "ninja": "ninja-build", "git": "git",
    "python3": "python3-matplotlib", "flake8": "flake8", "mypy": "mypy",
    "clang-format": "clang-format", "run-clang-tidy": "clang-tidy",
}
# These run real programs, which `make test-package` and a clean root try.
NOT_PRETENDED = {"test-package", "test-clean-root"}

DRIVERS = [f"bin/{file.stem}" for file in SOURCE.glob("drivers/*.cpp")]
BENCHMARKS = [f"bench/{file.stem}" for file in SOURCE.glob("tools/bench/*.cpp")]
PRODUCTS = {"bifikin_command": ["bin/bifikin"], "paper_drivers": DRIVERS, "benchmarks": BENCHMARKS,
            "update_references": ["tests/bin/update_references"]}
PRODUCTS["all"] = sum(PRODUCTS.values(), [])

# Makes build folders, and in them a program that does nothing for each product of a target.
CMAKE = "".join(
    f'case "$*" in *"--target {target}") for file in {" ".join(files)}; do\n'
    '  mkdir -p "$(dirname "$2/$file")"; echo "#!/bin/sh" >"$2/$file"; chmod +x "$2/$file"\n'
    "done; esac\n" for target, files in PRODUCTS.items()) + '[ "$3" != -B ] || mkdir -p "$4"\n'


def calls_of(target: str) -> list[str]:
    """The calls of `make target`, in order. Raises if it fails."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        for name in ("Makefile", "experiments", "lib", "tools"):
            (root / name).symlink_to(SOURCE / name)
        programs = root / "programs"
        programs.mkdir()
        for tool in BASE_TOOLS.split():
            (programs / tool).symlink_to(str(shutil.which(tool)))
        scripts = dict.fromkeys([*PACKAGE_OF, "apt-get"], "")
        scripts |= {"cmake": CMAKE, "id": "echo 0", "dpkg-query": "exit 1"}
        for name, script in scripts.items():
            note = f'printf "%s\\n" "{name} $*" >>"$CALLS"'
            (programs / name).write_text(f"#!/bin/sh\n{note}\n{script}\n")
            (programs / name).chmod(0o755)
        log = root / "calls"
        log.touch()
        result = subprocess.run(["make", target], cwd=root, capture_output=True, text=True,
                                env={"PATH": str(programs), "CALLS": str(log)})
        if result.returncode != 0:
            raise AssertionError(f"make {target} failed:\n{result.stderr}")
        return log.read_text().splitlines()


def documented_targets() -> set[str]:
    text = "".join(file.read_text() for file in [SOURCE / "Makefile", *SOURCE.glob("tools/make/*")])
    return set(re.findall(r"^([a-z][a-z-]*):.*## ", text, re.MULTILINE))


class FirstCommand(unittest.TestCase):
    def test_no_program_is_used_before_its_package_is_installed(self) -> None:
        self.assertLessEqual({"figures", "run", "test"}, documented_targets())
        for target in sorted(documented_targets() - NOT_PRETENDED):
            with self.subTest(target=target):
                installed: set[str] = set()
                for program, *words in map(str.split, calls_of(target)):
                    if program == "apt-get":
                        installed.update(words)
                    elif program in PACKAGE_OF:
                        self.assertTrue(PACKAGE_OF[program] in installed, f"{program} is too early")

    def test_figures_and_run_build_only_their_programs(self) -> None:
        for target, needed in (("figures", "paper_drivers"), ("run", "bifikin_command")):
            built = [call.split()[-1] for call in calls_of(target) if " --build " in call]
            self.assertEqual(built, [needed])


if __name__ == "__main__":
    unittest.main()

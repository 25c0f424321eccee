"""Lets pip build the Python module. CMake does the work; see python/CMakeLists.txt."""

import platform
import re
from pathlib import Path

from skbuild import setup

# A wheel's tag names only the architecture. On x86-64 the module is tuned all the same, and checks
# the processor on import. Elsewhere it has no such check, and so must run on any.
PORTABLE = [] if platform.machine() == "x86_64" else ["-DBIFIKIN_PORTABLE=ON"]

setup(name="bifikin",
      version=re.findall(r"bifikin VERSION (\S+)", Path("CMakeLists.txt").read_text("utf-8"))[0],
      description="Bi-fidelity solver for Boltzmann equations",
      python_requires=">=3.11",
      install_requires=["numpy"],
      packages=["bifikin"],
      package_dir={"": "python"},
      cmake_install_dir="python/bifikin",
      cmake_args=["-DBIFIKIN_PROGRAMS=OFF", "-DBIFIKIN_MODULE=ON", *PORTABLE])

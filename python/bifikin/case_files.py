"""Finds a case file as the command does."""

import os
from pathlib import Path

EXAMPLES = Path(__file__).with_name("examples")


def find_case(case: str | os.PathLike[str]) -> str:
    """A bare name that is no file stands for the example of that name, if there is one."""
    name = os.fsdecode(case)
    example = os.path.join(EXAMPLES, f"{name}.toml")
    is_file = os.path.exists(name) and not os.path.isdir(name)
    return example if "/" not in name and not is_file and os.path.exists(example) else name

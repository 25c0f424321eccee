"""Draws a run, a sweep or a convergence study. `bifikin plot` calls this script."""

import argparse
import sys
from pathlib import Path

from output_files import BadFolder, read_json
from run_figures import run_figures
from study_figures import convergence_figures, sweep_figures
from style import save, use_style


def draw(folder: Path, against: Path | None) -> None:
    if (folder / "study.json").exists():
        if against is not None:
            raise BadFolder(f"--against goes with a single run, but {folder} holds a study")
        study = read_json(folder / "study.json")
        study_figures = sweep_figures if study["kind"] == "sweep" else convergence_figures
        figures = study_figures(folder, study)
    else:
        figures = run_figures(folder, against)
    for name, figure in figures:
        save(figure, folder / name)
        print(f"Wrote {folder / name}.png and .pdf", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("against", type=Path, nargs="?", help="a second run to draw beside it")
    arguments = parser.parse_args()
    use_style()
    try:
        draw(arguments.folder, arguments.against)
    except (BadFolder, OSError) as error:
        print(f"bifikin: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadFolder) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

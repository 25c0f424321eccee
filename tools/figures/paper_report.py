"""Writes report.html: each figure beside the paper's claims and what we measure of them."""

import argparse
import base64
import html
import re
from pathlib import Path
from string import Template
from typing import NamedTuple

from paper_claims import CLAIMS, ByKnudsen, Finding
from paper_data import TESTS, Results
from paper_figures import FIGURES


class Verdict(NamedTuple):
    figure: str
    statement: str
    finding: Finding


def verdicts(folder: Path) -> list[Verdict]:
    return [Verdict(number, claim.statement, claim.check(Results(folder / FIGURES[number].driver)))
            for number, claims in CLAIMS.items() for claim in claims]


def prose(text: str) -> str:
    """Plain text as HTML, with the subscripts of R_s, R_e and Γmax lowered."""
    return re.sub(r"(?:(?<=R)_|(?<=Γ))(s|e|max)\b", r"<sub>\1</sub>", html.escape(text))


def number_text(value: float) -> str:
    text = f"{value:.1e}" if 0 < abs(value) < 0.01 or abs(value) >= 1000 else f"{value:.3g}"
    return re.sub(r"(?:\.0)?e\+?(-?)0?", r"e\1", text)


def measured(values: ByKnudsen) -> str:
    return "".join(f"<span class='value'>ε = {number_text(knudsen)}: <b>{number_text(value)}</b>"
                   "</span> " for knudsen, value in values.items())


def evidence(finding: Finding) -> str:
    return f"<p>{measured(finding.values)}</p><p class='test'>{prose(finding.test)}.</p>"


def badge(finding: Finding) -> str:
    word = "reproduced" if finding.holds else "differs"
    return f"<span class='badge {word}'>{word}</span>"


def differing_row(verdict: Verdict) -> str:
    return (f"<tr><td><a href='#fig{verdict.figure}'>{verdict.figure}</a></td>"
            f"<td>{FIGURES[verdict.figure].test}</td><td>{prose(verdict.statement)}</td>"
            f"<td>{evidence(verdict.finding)}</td></tr>")


def method_rows(folder: Path) -> list[str]:
    rows = []
    for driver, test in TESTS.items():
        for knudsen, runs in Results(folder / driver).table("comparison").by_knudsen().items():
            low, bi, high = (runs.of_method(method) for method in ("low", "bi", "high"))
            cells = [knudsen, low.first("error"), bi.first("error"), bi.first("most_points"),
                     bi.first("cpu_seconds") / high.first("cpu_seconds")]
            nearer = "bi" if bi.first("error") < low.first("error") else "<b>low</b>"
            rows.append(f"<tr><td>{test}</td>"
                        + "".join(f"<td>{number_text(cell)}</td>" for cell in cells)
                        + f"<td>{nearer}</td></tr>")
    return rows


def section(folder: Path, number: str, own: list[Verdict]) -> str:
    image = base64.b64encode((folder / f"fig{number}.png").read_bytes()).decode("ascii")
    title = f"Figure {number}, {FIGURES[number].test}"
    claims = "\n".join(f"<li>{badge(verdict.finding)} <strong>{prose(verdict.statement)}</strong>"
                       f"{evidence(verdict.finding)}</li>" for verdict in own)
    return (f"<section id='fig{number}'><h2>{title}</h2><div class='pair'>\n"
            f"<img alt='{title}' src='data:image/png;base64,{image}'>\n"
            f"<ul>{claims}</ul></div></section>")


def report(folder: Path) -> str:
    found = verdicts(folder)
    page = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8"))
    return page.substitute(
        claims=len(found),
        reproduced=sum(verdict.finding.holds for verdict in found),
        differing="\n".join(differing_row(entry) for entry in found if not entry.finding.holds),
        methods="\n".join(method_rows(folder)),
        sections="\n".join(
            section(folder, number, [entry for entry in found if entry.figure == number])
            for number in FIGURES))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the figures and the drivers' folders")
    folder = parser.parse_args().folder
    try:
        (folder / "report.html").write_text(report(folder), encoding="utf-8")
    except (OSError, ValueError) as error:
        parser.exit(1, f"{parser.prog}: {error}\n")


if __name__ == "__main__":
    main()

"""The marks that all validation figures use."""

from typing import Any

from matplotlib.figure import Figure

from style import METHOD_COLOURS
from validation_runs import Array


def panels(title: str, labels: list[tuple[str, str]]) -> tuple[Figure, list[Any]]:
    """A row of axes with these labels in x and y."""
    figure = Figure(figsize=(3.5 * len(labels), 3.2))
    figure.suptitle(title)
    row = list(figure.subplots(1, len(labels), squeeze=False)[0])
    for axes, (x_label, y_label) in zip(row, labels):
        axes.set(xlabel=x_label, ylabel=y_label)
    return figure, row


def draw_methods(axes: Any, curves: list[tuple[Array, Array]], labelled: bool = True) -> None:
    """Draws the curves of `high` and `adaptive`, in that order."""
    for (x, y), method, line in zip(curves, ("high", "adaptive"), ("-", "--")):
        axes.plot(x, y, line, color=METHOD_COLOURS[method], label=method if labelled else None)


def draw_reference(axes: Any, x: Array, y: Array, label: str | None) -> None:
    axes.plot(x, y, "o", color="#D55E00", markerfacecolor="none", markersize=6, label=label)

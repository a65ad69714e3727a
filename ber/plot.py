"""Error-rate plots."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..common import tools
from ..common.errors import InputError
from ..common.output import check_writable, replacing
from ..formats.curves import Curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENDINGS = (".png", ".svg", ".pdf")


def new_figure(file: Path, width: float, height: float) -> "Figure":
    """Also checks that the plot can be written, so call it before a long run."""
    if file.suffix.lower() not in _ENDINGS:
        raise InputError(f"a plot's name must end in {', '.join(_ENDINGS)}, not {file.name}")
    check_writable(file)
    figures = tools.optional("matplotlib.figure", "plotting", "matplotlib")
    return figures.Figure(figsize=(width, height), layout="constrained")


def save(figure: "Figure", file: Path) -> None:
    with replacing(file) as scratch:
        figure.savefig(scratch, dpi=110, metadata={"Creator": "polarsc, format version 1"})


def draw_curves(
    figure: "Figure",
    title: str,
    curves: list[Curve],
    references: list[Curve],
    to_esn0: float | None = None,
) -> None:
    """FER and BER side by side, with 95% intervals. Points with no error are left out."""
    shift, snr = to_esn0 or 0, "Eb/N0" if to_esn0 is None else "Es/N0 of a QPSK symbol"
    figure.suptitle(title)
    span = [point["ebn0"] for curve in curves for point in curve.points]
    for axes, rate in zip(figure.subplots(1, 2), ("fer", "ber"), strict=True):
        for number, curve in enumerate([*curves, *references]):
            points = sorted((p for p in curve.points if p.get(rate)), key=lambda p: p["ebn0"])
            label = curve.label.replace("$", r"\$").lstrip("_")
            if number >= len(curves):
                near = [p for p in points if min(span) - 0.5 <= p["ebn0"] <= max(span) + 0.5]
                dashes = ("--", ":", "-.")[(number - len(curves)) % 3]
                x, y = [p["ebn0"] + shift for p in near], [p[rate] for p in near]
                axes.plot(x, y, f"k{dashes}", label=label)
                continue
            bars = [[abs(p[f"{rate}_{end}"] - p[rate]) for p in points] for end in ("low", "high")]
            x, y = [p["ebn0"] + shift for p in points], [p[rate] for p in points]
            axes.errorbar(x, y, bars, marker="osD^v<>"[number % 7], ms=4, capsize=2, label=label)
        if not any(p.get(rate) for curve in curves for p in curve.points):
            axes.set_ylim(1e-7, 1)
        axes.set(xlabel=f"{snr} (dB)", ylabel=rate.upper(), yscale="log")
        axes.grid(which="both", alpha=0.3)
    figure.axes[0].legend()

"""Tables for the results page."""

from collections.abc import Collection, Iterable, Sequence

from ..common.flags import words_of
from ..families.catalogue import design_of, takes
from ..families.design import Design
from ..families.keywords import keywords_of
from ..golden.crc import PARITY_BIT
from ..golden.nr.parameters import LINKS
from ..synth.measure import Figures
from .survey import Survey

_TELLING = "axi textbook link list_size pes lanes pe igc crc extended systematic".split()
SPEED = ("MHz", "Mb/s", "LUT eq.", "FF", "Mb/s per 1,000 LUTs")


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1000 or value == int(value) else f"{value:.1f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(map(cell_text, line)) + " |" for line in lines)


def speed(found: Figures) -> list[float]:
    return [found[key] for key in ("fmax_mhz", "mbps", "lut_equivalents", "ff", "mbps_per_klut")]


def short_name(design: Design) -> str:
    """The flags that tell it from the usual core of its architecture and length."""
    own, usual = keywords_of(design), _usual(design.arch, design.n)
    words = [design.arch]
    for option in _TELLING:
        if own.get(option) != usual.get(option):
            words += words_of(option, own[option])
    return f"`{' '.join(words)}`"


def _usual(arch: str, n: int) -> dict[str, object]:
    link = {"link": "down" if n == LINKS["down"] else "both"} if takes(arch, "link") else {}
    crc = {"crc": PARITY_BIT} if takes(arch, "crc") else {}  # one core cannot do without
    return keywords_of(design_of(arch, n=n, **link, **crc)) | {"link": None, "crc": None}


def earlier_note(survey: Survey, archs: Collection[str]) -> str:
    earlier = (job for job in survey.found if job in survey.earlier and job.kind != "xilinx")
    jobs = (job for job in earlier if job.design.arch in archs)
    names = dict.fromkeys(f"{short_name(job.design)} at N = {job.design.n}" for job in jobs)
    return f" Measured on an earlier version of their Verilog: {', '.join(names)}." if names else ""

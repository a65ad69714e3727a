"""What a bench is asked to do and what it found, as files in its run folder."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..golden.cycles import Frame
from ..golden.spec import Spec
from .stimulus import Offer

_VERSION = 1

# For each probe, the (net, lowest bit, width) of its pieces, lowest first.
Probes = dict[str, list[tuple[str, int, int]]]


@dataclass
class Job:
    spec: Spec
    offers: list[Offer]
    seed: int = 0
    probes: Probes = field(default_factory=dict)
    waves: bool = False
    options: dict[str, Any] = field(default_factory=dict)

    def save(self, folder: Path) -> None:
        offers = [
            {
                "gap": offer.gap,
                "reset_after": offer.reset_after,
                "frame": [
                    None if array is None else array.astype(int).tolist()
                    for array in (offer.frame.llrs, offer.frame.frozen, offer.frame.frozen_values)
                ],
            }
            for offer in self.offers
        ]
        _save(folder / "job.json", {**vars(self), "spec": self.spec.as_dict(), "offers": offers})

    @classmethod
    def load(cls, folder: Path) -> "Job":
        saved = _load(folder / "job.json")
        offers = []
        for offer in saved["offers"]:
            llrs, frozen, values = offer.pop("frame")
            values = None if values is None else np.array(values, dtype=np.uint8)
            offers.append(Offer(Frame(np.array(llrs), np.array(frozen, bool), values), **offer))
        return cls(**{**saved, "spec": Spec.from_dict(saved["spec"]), "offers": offers})


@dataclass
class Findings:
    """Everything here was seen in the simulator. Times count rising clock edges."""

    cycles: int = 0
    first_output: int = 0
    decoded: list[list[int]] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    latencies: list[int] = field(default_factory=list)
    activity: list[tuple[int, int, int, int]] = field(default_factory=list)
    events: dict[str, int] = field(default_factory=dict)
    mismatches: int = 0
    failure: str | None = None

    def count(self, event: str) -> None:
        self.events[event] = self.events.get(event, 0) + 1

    def mismatch(self, message: str) -> None:
        self.mismatches += 1
        self.failure = self.failure or f"cycle {self.cycles}: {message}"

    def save(self, folder: Path) -> None:
        _save(folder / "findings.json", asdict(self))

    @classmethod
    def load(cls, folder: Path) -> "Findings":
        return cls(**_load(folder / "findings.json"))


def _save(file: Path, content: dict[str, Any]) -> None:
    file.write_text(json.dumps({"format_version": _VERSION, **content}))


def _load(file: Path) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(file.read_text())
    del content["format_version"]
    return content

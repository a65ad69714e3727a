"""The kit of the adaptive core."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...families.adaptive import Adaptive
from ...golden.adaptive.check import AdaptiveCheck
from ...golden.code import Code
from ...golden.crc import PARITY_BIT
from ...golden.observer import Check, Observer
from ..benches.findings import Findings
from ..benches.stimulus import Offer, Rng
from ..benches.waves import Groups, Traces
from ..proofs.formal import Proof
from .fast import fast_waves
from .kit import BUSY, HASTY, STRESS, Run
from .masks import MaskKit
from .scl import ListKit

if TYPE_CHECKING:
    from ..benches.stream_rules import StreamRules


@dataclass(frozen=True)
class AdaptiveKit(MaskKit):
    design: Adaptive

    smallest = {**ListKit.smallest, "list_size": 1, "window": 4}
    narrowest = {**ListKit.narrowest, "crc": PARITY_BIT, "window": 2}
    always_probed = True
    tries_quick_proofs = True
    slack = 400

    def rules(self, findings: Findings) -> "StreamRules":
        rules = super().rules(findings)
        rules.window = self.design.window
        return rules

    def check(self, observer: Observer) -> Check:
        return AdaptiveCheck(self.design.parameters, observer)

    @property
    def events(self) -> list[str]:
        return [*super().events, "frames for the list", "full windows"]

    def wave_groups(self, traces: Traces) -> Groups:
        """The LLRs are the Fast-SSC core's."""
        return super().wave_groups(traces) | fast_waves(traces)

    def stress_offers(self, count: int, rng: Rng, reset_every: int = 30) -> list[Offer]:
        """Most corner frames fail their CRC. So runs of sound frames take the place of half."""
        offers, sound = super().stress_offers(count, rng, reset_every), False
        for number, offer in enumerate(offers):
            sound ^= rng.random() < 0.3
            code = self.streams.admit(Code(offer.frame.frozen))
            if sound and self.streams.message_length(code):
                offers[number] = replace(offer, frame=self.source.noisy(code, 30, rng))
        return offers

    @classmethod
    def proofs(cls, arch: str) -> Iterator[Proof]:
        yield cls.isolation(arch)
        yield cls.handshakes(arch)
        yield cls.handshakes(arch, mask_per_frame=True)

    def mutant_runs(self, rng: Rng) -> list[Run]:
        return [
            (self.stress_offers(30, rng), BUSY | {"stall": 0.3}),
            (self.stress_offers(120, rng, reset_every=12), STRESS | HASTY),
            (self.stress_offers(40, rng), HASTY | {"jam": 30 * self.design.n}),
            (self.saturating_offers(30, rng), HASTY),
        ]

    @property
    def mutated_cells(self) -> str:
        """Its two parts have mutants of their own."""
        return "c:*core.?fast.* c:*core.?list.* %u %n"


KIT = AdaptiveKit

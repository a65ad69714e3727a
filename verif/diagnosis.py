"""Signs, in a user's frames, of a wrong scale, code or bit order."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..golden.arithmetic import Llrs
from ..golden.channel import llr_limit
from ..golden.code import Code
from .engines import Receiver

_SAMPLE = 1 << 17
_TOO_MANY = 0.25
# Misfit as a share of what random signs give. A good code near FER 0.1 reaches about 0.55.
_LIKE_NOISE = 0.8
_CLEARLY_BETTER = 0.75


def auto_scale(batches: Iterable[Llrs], q: int) -> float:
    """Put the median magnitude where it leaves g room to grow: near 7 of 31, or 3 of 7.

    Zeros and infinities mark punctured and shortened bits, and say nothing of the level.
    """
    sample = np.empty(0)
    for batch in batches:
        sample = np.concatenate([sample, abs(batch[np.isfinite(batch) & (batch != 0)])])
        if sample.size >= _SAMPLE:
            break
    median = max(float(np.median(sample)), 1e-300) if sample.size else 1.0
    return float(f"{0.7 * llr_limit(q) ** 0.68 / median:.3g}")


class Diagnosis:
    """Give it every batch of real LLRs, then ask for `warnings`."""

    def __init__(self, receiver: Receiver) -> None:
        self._receiver = receiver
        self._counted = self._saturated = self._zeroed = 0
        self._sample: Llrs | None = None

    def add(self, llrs: Llrs) -> None:
        receiver = self._receiver
        if self._sample is None:
            self._sample = llrs[: max(_SAMPLE // receiver.code.n, 1)].copy()
        if receiver.q is not None:
            sizes = abs(llrs[np.isfinite(llrs) & (llrs != 0)])
            self._counted += sizes.size
            self._saturated += int((sizes > (llr_limit(receiver.q) + 0.5) / receiver.scale).sum())
            self._zeroed += int((sizes <= 0.5 / receiver.scale).sum())

    def warnings(self) -> list[str]:
        setting = f"at q = {self._receiver.q} and scale {self._receiver.scale:g}"
        found = [
            f"{count / self._counted:.0%} of the LLRs {fate} {setting}; try --scale auto"
            for count, fate in ((self._saturated, "saturate"), (self._zeroed, "round to zero"))
            if count > _TOO_MANY * self._counted
        ]
        return found + ([] if self._sample is None else self._judge_code(self._sample))

    def _judge_code(self, sample: Llrs) -> list[str]:
        finite = abs(sample[np.isfinite(sample)])
        cap = 8 * float(np.median(finite[finite > 0])) if finite.any() else 1.0
        llrs = np.clip(sample, -cap, cap) / cap
        ours = replace(self._receiver, q=None, exact=False, engine="golden", spec=None)
        misfit = _misfit(ours, llrs)
        # A few frozen bits in all cannot tell a wrong code from bad luck.
        if not misfit or len(llrs) * (ours.code.n - ours.code.k) < 32:
            return []
        lead = "the decoded codewords disagree with the input"
        order = "without" if ours.bit_reversed else "with"
        others = {f"{order} --bit-reversed": replace(ours, bit_reversed=not ours.bit_reversed)}
        if ours.code.frozen[-1]:
            others["with --frozen and --info exchanged"] = replace(
                ours, code=Code(~ours.code.frozen)
            )
        for advice, other in others.items():
            if _misfit(other, llrs) < _CLEARLY_BETTER * misfit:
                return [
                    f"{lead}, and fit it much better {advice}: the code or order is probably wrong"
                ]
        signs = np.random.default_rng(0).choice([-1.0, 1.0], llrs.shape)
        if misfit > _LIKE_NOISE * _misfit(ours, llrs * signs):
            return [
                f"{lead} as if it were noise: the code or the order is wrong, or the SNR hopeless"
            ]
        return []


def _misfit(receiver: Receiver, llrs: Llrs) -> float:
    """The total size of the LLRs that the decoded codewords contradict."""
    codewords = receiver.encode(receiver.decode(llrs)[0])
    return float(abs(llrs[(llrs < 0) != codewords]).sum())

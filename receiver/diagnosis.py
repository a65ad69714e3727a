"""Signs, in a user's frames, of values that are no LLRs, or of a wrong scale, code or bit order.

A frame's misfit is the total size of the LLRs that its decoded codeword contradicts. In true LLRs,
a difference of misfits is a log-likelihood ratio, which says how far to trust it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..golden.arithmetic import Llrs
from ..golden.channel import llr_limit
from ..golden.code import Code
from ..golden.construction import NR_MAX_LENGTH
from ..golden.soundness import is_sound
from .receiver import Receiver
from .scaling import SAMPLE, auto_scale

_TOO_MANY = 0.25
_CLEARLY_BETTER = 0.75
_CONVINCING = 25  # as a log-likelihood ratio
_LIKE_NOISE = 0.8
_SIMULATED = 1 << 19
# Beyond this length a decoding takes seconds, so only the commonest mix-up is tried.
_LONG = 1 << 15


class Diagnosis:
    """Give it every batch of real LLRs, as the file has them; then ask for `warnings`."""

    def __init__(self, receiver: Receiver, sign: int = 1) -> None:
        self._receiver, self._sign = receiver, sign
        self._plain = replace(receiver, q=None, exact=False, engine="golden", spec=None)
        self._counted = self._saturated = self._zeroed = 0
        self._sample: Llrs = np.empty((0, receiver.code.n))

    def add(self, llrs: Llrs) -> None:
        receiver = self._receiver
        if not self._sample.size:
            self._sample = llrs[: max(SAMPLE // receiver.code.n, 1)].copy()
        if receiver.q is not None:
            sizes = abs(llrs[np.isfinite(llrs) & (llrs != 0)])
            self._counted += sizes.size
            self._saturated += int((sizes > (llr_limit(receiver.q) + 0.5) / receiver.scale).sum())
            self._zeroed += int((sizes <= 0.5 / receiver.scale).sum())

    def warnings(self) -> list[str]:
        """Values that are no LLRs explain all else, so nothing else is then said."""
        if cause := self._no_llrs():
            return [cause]
        return [*self._bad_scale(), *filter(None, [self._bad_fit()])]

    def _no_llrs(self) -> str | None:
        values = self._sample
        if not values.any():
            return "every LLR is 0, so the frames say nothing"
        if values.size >= 8 and np.isin(values, (0, 1)).all():
            return (
                "the values are all 0 or 1: these are bits, not LLRs. Map a bit to 1 - 2*bit, "
                "or make LLRs with `polarsc encode --ebn0 DB`"
            )
        whole, top = bool((values == np.rint(values)).all()), float(values.max())
        # A frame of zeros gives positive LLRs too; but then their two halves form no codeword.
        if values.min() >= 0 and top < np.inf:
            bits = int(top).bit_length()
            middle = (1 << bits - 1) - 0.5 if whole else 0.5 if top <= 1 else float(values.mean())
            split = 0.2 < (values > middle).mean() < 0.8
            if split and (self._gapped(middle) or self._is_codeword(middle - values)):
                if whole:
                    return (
                        "no value is negative: these are unsigned words. Give --word-bits "
                        f"{bits}, and --word-sign offset if {1 << bits - 1} stands for 0"
                    )
                what = "probabilities" if top <= 1 else "likelihoods or shifted samples"
                return f"no value is negative: these are {what}, not LLRs, which are ln(P0/P1)"
        if whole and -128 <= values.min() < 0 and top < 128 and np.median(abs(values)) > 64:
            if self._fits_better(self._plain, values - np.copysign(128, values)):
                return "these look like bytes in which 128 stands for 0: give --word-sign offset"
        real, imaginary = _normal(values).reshape(-1, 2).T
        surplus = abs(real) - abs(imaginary)
        if len(values) > 1 and surplus.mean() > 4 * surplus.std() / surplus.size**0.5:
            n = self._plain.code.n
            if self._is_codeword(real[: real.size // n * n].reshape(-1, n)):
                return (
                    "every other value is weak, and the rest form frames: these are complex "
                    "samples, not LLRs. Keep the real parts, as --format cf32 does"
                )
        return None

    def _gapped(self, middle: float) -> bool:
        """Whether the values lie in two heaps, one on each side."""
        away = abs(self._sample - middle)
        return away.size >= 32 and (away < away.max() / 8).mean() < 0.03

    def _bad_scale(self) -> Iterator[str]:
        receiver = self._receiver
        if receiver.q is None:
            return
        ratio = receiver.scale / auto_scale([self._sample], receiver.code, receiver.q)
        for count, fate, far in (
            (self._saturated, "saturate", ratio > 2),
            (self._zeroed, "round to zero", ratio < 0.5),
        ):
            if far and count > _TOO_MANY * self._counted:
                setting = f"at q = {receiver.q} and scale {receiver.scale:g}"
                yield f"{count / self._counted:.0%} of the LLRs {fate} {setting}; try --scale auto"

    def _bad_fit(self) -> str | None:
        ours, llrs = self._plain, self._sign * self._sample
        code = ours.code
        # A few frozen bits in all cannot tell a wrong code from bad luck.
        if len(llrs) * (code.n - code.k) < 32 or not (misfits := _misfits(ours, llrs)).any():
            return None
        lead = "the decoded codewords disagree with the input"
        for advice, other in self._other_codes():
            if self._fits_better(other, llrs, misfits) and not _worse_than_the_snr(other, llrs):
                return (
                    f"{lead}, and fit it much better {advice}: the code or order is probably wrong"
                )
        if _worse_than_the_snr(ours, llrs):
            return f"{lead} far more than their SNR explains: the frames do not fit this code"
        noise, spread = _noise_misfit(ours, llrs)
        if misfits.sum() - 2 * spread > max(_LIKE_NOISE + 1 / code.n, 1 - code.rate / 2) * noise:
            return (
                f"{lead} as if it were noise: the code or the order is wrong, or the SNR hopeless"
            )
        return None

    def _other_codes(self) -> Iterator[tuple[str, Receiver]]:
        """An unsound code has had its own warning, and another order of the LLRs is no mend."""
        ours, code = self._plain, self._plain.code
        if not is_sound(code):
            return
        order = "without" if ours.bit_reversed else "with"
        yield f"{order} --bit-reversed", replace(ours, bit_reversed=not ours.bit_reversed)
        for name in ("nr", "ga", "bec")[code.n > NR_MAX_LENGTH :] if code.n <= _LONG else ():
            if (other := Code.construct(code.n, code.k, name)) != code:
                yield f"with -k {code.k} --construction {name}", replace(ours, code=other)

    def _fits_better(self, other: Receiver, llrs: Llrs, misfits: Llrs | None = None) -> bool:
        ours = (_misfits(self._plain, self._sample) if misfits is None else misfits).sum()
        theirs = _misfits(other, llrs).sum()
        gain = _gain(_normal(llrs), margin=1)
        return bool(theirs < _CLEARLY_BETTER * ours and gain * (ours - theirs) > _CONVINCING)

    def _is_codeword(self, llrs: Llrs) -> bool:
        noise, spread = _noise_misfit(self._plain, llrs, float((llrs < 0).mean()))
        return bool(_misfits(self._plain, llrs).sum() < min(0.7 * noise, noise - 2.5 * spread))


def _normal(llrs: Llrs) -> Llrs:
    """With a median magnitude of 1, and none above 8."""
    sizes = abs(llrs[np.isfinite(llrs) & (llrs != 0)])
    median = float(np.median(sizes)) if sizes.size else 1.0
    return np.clip(llrs, -8 * median, 8 * median).astype(float) / median


def _misfits(receiver: Receiver, llrs: Llrs) -> Llrs:
    return _contradicted(receiver, _normal(llrs))


def _contradicted(receiver: Receiver, llrs: Llrs) -> Llrs:
    codewords = receiver.encode(receiver.decode(llrs)[0])
    return np.where((llrs < 0) != codewords, abs(llrs), 0).sum(axis=1)


def _noise_misfit(receiver: Receiver, llrs: Llrs, negative: float = 0.5) -> tuple[float, float]:
    """The total misfit of the same magnitudes under random signs: its mean and its spread."""
    copies = max(min(64, SAMPLE // llrs.size), 1)
    sizes = np.tile(abs(_normal(llrs)), (copies, 1))
    flipped = np.random.default_rng(0).random(sizes.shape) < negative
    misfits = _contradicted(receiver, np.where(flipped, -sizes, sizes))
    return float(misfits.sum() / copies), float(misfits.std() * len(llrs) ** 0.5)


def _gain(llrs: Llrs, margin: float) -> float:
    """What turns these values into true LLRs, if they are BPSK in Gaussian noise; from their second
    and fourth moments, and on the low side by `margin` standard errors.
    """
    power = llrs.ravel() ** 2
    if not power.any():
        return 0.0
    ratio = power**2 / power.mean() ** 2
    error = (ratio - 2 * ratio.mean() * power / power.mean()).std() / power.size**0.5
    signal = np.sqrt(max(3 - ratio.mean() - margin * error, 0) / 2)
    return float(min(2 * signal**0.5 / max(1 - signal, 1e-9) / power.mean() ** 0.5, 12))


def _worse_than_the_snr(receiver: Receiver, llrs: Llrs) -> bool:
    """Compare with frames of this code that have the same magnitudes, at a somewhat lower SNR."""
    sizes, rng = abs(_normal(llrs)), np.random.default_rng(0)
    finite = abs(llrs[np.isfinite(llrs)])
    clipped = not finite.size or (finite == finite.max()).mean() > 0.05  # which hides the noise
    if clipped or receiver.code.n > _LONG:
        return False
    sizes = sizes[np.arange(min(_SIMULATED // sizes.shape[1], 1000)) % len(sizes)]
    flipped = rng.logistic(size=sizes.shape) > 0.8 * _gain(_normal(llrs), margin=3) * sizes
    usual = _contradicted(replace(receiver, frozen_values=None), np.where(flipped, -sizes, sizes))
    chance = max(0.05, 2 / len(usual))
    share = (_misfits(receiver, llrs) > np.quantile(usual, 1 - chance / 2)).mean()
    if share < max(0.2, 2 * chance):
        return False
    rest = (1 - share) * np.log((1 - share) / (1 - chance)) if share < 1 else 0
    return bool(len(llrs) * (share * np.log(share / chance) + rest) > 9)  # Chernoff's bound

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
from .scaling import SAMPLE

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
        self._plain = replace(
            receiver, q=None, exact=False, engine="golden", spec=None, list_size=None, crc=None
        )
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
            middle = (
                (1 << bits - 1) - 0.5 if whole else 0.5 if top <= 1 else float(np.median(values))
            )
            split, away = 0.2 < (values > middle).mean() < 0.8, abs(values - middle)
            two_heaps = away.size >= 32 and (away < away.max() / 8).mean() < 0.03
            if split and (two_heaps or self._is_codeword(middle - values)):
                if whole:
                    return (
                        "no value is negative: these are unsigned words. Give --word-bits "
                        f"{bits}, and --word-sign offset if {1 << bits - 1} stands for 0"
                    )
                what = "probabilities" if top <= 1 else "likelihoods or shifted samples"
                return f"no value is negative: these are {what}, not LLRs, which are ln(P0/P1)"
        if whole and 0.3 < (values < 0).mean() < 0.7 and 0 < top < np.inf and values.size >= 64:
            half = 1 << int(max(top, min(-values.min(), 2**32) - 1)).bit_length()
            offset, zeros = values - np.copysign(half, values), values[values >= 0]
            ones, error = -values[values < 0].mean(), 2 * zeros.std() / values.size**0.5
            if ones - zeros.mean() > 8 * error > 2 * abs(half - ones - zeros.mean()):
                return "negative values are far larger than positive: try --word-sign magnitude"
            if zeros.mean() > half / 2 and self._fits_better(self._plain, offset):
                return f"these look like words in which {half} stands for 0: try --word-sign offset"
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

    def _bad_scale(self) -> Iterator[str]:
        receiver = self._receiver
        if receiver.q is None:
            return
        ratio = receiver.scale / receiver.scaled_for([self._sample]).scale
        for count, fate, far in (
            (self._saturated, "saturate", ratio > 2),
            (self._zeroed, "round to zero", ratio < 0.5),
        ):
            if far and count > _TOO_MANY * self._counted:
                setting = f"at q = {receiver.q} and scale {receiver.scale:g}"
                yield f"{count / self._counted:.0%} of the LLRs {fate} {setting}; try --scale auto"

    def _bad_fit(self) -> str | None:
        ours, code, llrs = self._plain, self._plain.code, self._sign * self._sample
        # A few frozen bits in all cannot tell a wrong code from bad luck.
        if len(llrs) * (code.n - code.k) < 32 or not (misfits := _misfits(ours, llrs)).any():
            return None
        lead = "the decoded codewords disagree with the input"
        unexplained = _worse_than_the_snr(ours, llrs)
        for advice, other in self._other_codes(unexplained):
            if self._fits_better(other, llrs, misfits) and not _worse_than_the_snr(other, llrs):
                return (
                    f"{lead}, and fit it much better {advice}: the code or order is probably wrong"
                )
        if unexplained:
            return f"{lead} far more than their SNR explains: the frames do not fit this code"
        noise, spread = _noise_misfit(ours, llrs)
        like_noise = max(_LIKE_NOISE + 1 / code.n, 1 - code.rate / 2) * noise + 3 * spread
        if llrs.size >= 512 and misfits.sum() > like_noise:
            return (
                f"{lead} as if it were noise: the code or the order is wrong, or the SNR hopeless"
            )
        return None

    def _other_codes(self, constructions: bool) -> Iterator[tuple[str, Receiver]]:
        """An unsound code has had its own warning, and another order of the LLRs is no mend."""
        ours, code = self._plain, self._plain.code
        if not is_sound(code):
            return
        turned = replace(ours, bit_reversed=not ours.bit_reversed)
        yield f"with{'out' * ours.bit_reversed} --bit-reversed", turned
        for name in ("nr", "ga", "bec")[code.n > NR_MAX_LENGTH :] if constructions else ():
            if (other := Code.construct(code.n, code.k, name)) != code:
                yield f"with -k {code.k} --construction {name}", replace(ours, code=other)

    def _fits_better(self, other: Receiver, llrs: Llrs, misfits: Llrs | None = None) -> bool:
        ours = (_misfits(self._plain, self._sample) if misfits is None else misfits).sum()
        theirs, gain = _misfits(other, llrs).sum(), _gain(_normal(llrs), margin=1)
        better = theirs < _CLEARLY_BETTER * ours and gain * (ours - theirs) > _CONVINCING
        return bool(better and other.decode(llrs)[0].any())  # zeros fit every code and order

    def _is_codeword(self, llrs: Llrs) -> bool:
        noise, spread = _noise_misfit(self._plain, llrs, signs=False)
        return bool(_misfits(self._plain, llrs).sum() < min(0.7 * noise, noise - 3.5 * spread))


def _normal(llrs: Llrs) -> Llrs:
    """With a median magnitude of 1, and none above 8."""
    sizes = abs(llrs[np.isfinite(llrs) & (llrs != 0)])
    median = float(np.median(sizes)) if sizes.size else 1.0
    return np.clip(llrs, -8 * median, 8 * median).astype(float) / median


def _misfits(receiver: Receiver, llrs: Llrs) -> Llrs:
    llrs = _normal(llrs)
    codewords = receiver.encode(receiver.decode(llrs)[0])
    return np.where((llrs < 0) != codewords, abs(llrs), 0).sum(axis=1)


def _noise_misfit(receiver: Receiver, llrs: Llrs, signs: bool = True) -> tuple[float, float]:
    """The mean and spread of the total misfit, with these values shuffled or given new signs."""
    copies = max(min(64, SAMPLE // llrs.size), 1)
    values, rng = np.tile(_normal(llrs), (copies, 1)), np.random.default_rng(0)
    noise = values * rng.choice([-1, 1], values.shape) if signs else rng.permuted(values)
    misfits = _misfits(receiver, noise)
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
    if clipped or receiver.code.n > _LONG or llrs.size < 256:  # too few to tell the SNR from
        return False
    sizes = sizes[np.arange(min(_SIMULATED // sizes.shape[1], 1000)) % len(sizes)]
    flipped = rng.logistic(size=sizes.shape) > 0.8 * _gain(_normal(llrs), margin=3) * sizes
    usual = _misfits(replace(receiver, frozen_values=None), np.where(flipped, -sizes, sizes))
    chance = max(0.05, 2 / len(usual))
    share = (_misfits(receiver, llrs) > np.quantile(usual, 1 - chance / 2)).mean()
    if share < max(0.2, 2 * chance):
        return False
    rest = (1 - share) * np.log((1 - share) / (1 - chance)) if share < 1 else 0
    return bool(len(llrs) * (share * np.log(share / chance) + rest) > 9)  # Chernoff's bound

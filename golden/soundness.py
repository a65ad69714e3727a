"""Whether a frozen set is one that polarisation would choose."""

import numpy as np

from .code import Code
from .construction import NR_MAX_LENGTH
from .encoder import Mask


def misplaced(frozen: Mask, *, moves: bool = True) -> list[tuple[int, int]]:
    """Pairs (i, j) where u_i carries information though u_j, which is never worse, is frozen.

    On any channel, a bit gets no worse if a 0 of its index is set, or if a 1 `moves` up a place.
    """
    index, pairs = np.arange(frozen.size), []
    for k in range(frozen.size.bit_length() - 1):
        raised = (index >> k & 1) == 0
        moved = ((index >> k & 3) == 1) & (moves and 2 << k < frozen.size)
        worse = index[(raised | moved) & ~frozen]
        pairs += [(i, i + (1 << k)) for i in worse[frozen[worse + (1 << k)]].tolist()]
    return pairs


def is_sound(code: Code) -> bool:
    """The 5G NR sequence was tuned for list decoding, and breaks the order in a few places."""
    if not misplaced(code.frozen):
        return True
    return code.n <= NR_MAX_LENGTH and code == Code.construct(code.n, code.k, "nr")

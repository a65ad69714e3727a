"""The list of families, and a `Spec` that knows its own."""

from numpy.typing import ArrayLike

from ..common.errors import InputError
from ..golden import checks
from ..golden.code import Code
from ..golden.encoder import Bits
from ..golden.scl.parities import Decoded
from ..golden.spec import Architecture, Spec
from .family import Family
from .fast import Fast
from .paper import Paper
from .scl import Scl

FAMILIES = {name: family for family in (Paper(), Fast(), Scl()) for name in family.architectures}
ARCHITECTURES = {name: family.architectures[name] for name, family in FAMILIES.items()}


class Design(Spec):
    @property
    def family(self) -> Family:
        checks.choice("the architecture", self.arch, tuple(FAMILIES))
        return FAMILIES[self.arch]

    @property
    def architecture(self) -> Architecture:
        return self.family.architectures[self.arch]

    def _settle_family(self) -> None:
        for arch, family in FAMILIES.items():
            for option in family.options.keys() - self.family.options.keys():
                if getattr(self, option) is not None:
                    flag = option.replace("_", "-")
                    raise InputError(f"--{flag} is for --arch {arch}, not {self.arch}")
        for option, value in self.family.settle(self).items():
            self._set(option, value)

    def decode(
        self, llrs: ArrayLike, code: Code | None = None, *, frozen_values: ArrayLike | None = None
    ) -> Bits:
        """All N bits of û for q-bit integer LLRs (..., N), exactly as the hardware decides them."""
        return self.judge(llrs, code, frozen_values=frozen_values).bits

    def judge(
        self, llrs: ArrayLike, code: Code | None = None, *, frozen_values: ArrayLike | None = None
    ) -> Decoded:
        """What `decode` gives, and whether each frame passes the CRC. With no CRC, all do."""
        code = code or self.code
        if code is None:
            raise InputError("a decoder without streams has no built-in code; pass one")
        self.check_length(code.n)
        if frozen_values is not None and not self.frozen_values:
            raise InputError("this decoder was not built with frozen_values")
        return self.family.decode(self, llrs, code, frozen_values)

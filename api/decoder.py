"""The one object that describes a decoder and yields its model, its hardware and its bench."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..common.errors import InputError
from ..families.design import Design
from ..formats.manifest import read_parameters
from ..golden.code import Code
from ..golden.stream import llr_bytes, mask_bytes

if TYPE_CHECKING:
    from ..verif.benches.simulate import SimReport


class Decoder(Design):
    """An immutable, validated decoder. Its keyword arguments are `polarsc convert`'s options.

    MyHDL and cocotb are imported only by the methods that need them.
    """

    @classmethod
    def load(cls, manifest: str | Path) -> Decoder:
        """The decoder that `convert` described in `<name>.json`."""
        parameters = read_parameters(manifest)
        try:
            return cls.from_dict(parameters)
        except (ValueError, TypeError) as error:
            raise InputError(f"{manifest} is no manifest of polarsc convert ({error})") from None

    def verilog(self) -> str:
        """The text of the Verilog file."""
        from ..families.files import verilog_of

        return verilog_of(self)

    def convert(self, folder: str | Path) -> Path:
        """Write the Verilog, its manifest and its FuseSoC file. Returns the Verilog's path."""
        from ..families.files import convert

        return convert(self, Path(folder))["verilog"]

    def simulate(
        self,
        code: Code | None = None,
        *,
        frames: int = 20,
        ebn0: float = 2.5,
        seed: int = 1,
        stimulus: str = "awgn",
        waves: bool = False,
        folder: str | Path | None = None,
    ) -> SimReport:
        """Run the cocotb bench on Icarus. A mismatch is reported, not raised."""
        from ..verif.benches.simulate import simulate
        from ..verif.benches.stimulus import Plan

        plan = Plan(frames, ebn0, seed, stimulus)
        folder = folder or work_folder("sim", self, code and code.frozen.tobytes(), plan, waves)
        return simulate(self, code, Path(folder), plan, waves)

    def llr_packet(self, llrs: ArrayLike) -> bytes:
        """One frame of integer LLRs as the bytes for `s_axis`."""
        return llr_bytes(self, llrs)

    def mask_packet(self, code: Code) -> bytes:
        """A code as the bytes for `s_axis_config`."""
        self.check_length(code.n)
        return mask_bytes(code)


def work_folder(job: str, spec: Design, *case: object) -> Path:
    """A folder under `sim_build` that no other case shares."""
    digest = hashlib.sha256(repr((spec.as_dict(), case)).encode()).hexdigest()[:8]
    return Path("sim_build", f"{job}_{spec.arch}_n{spec.n}_{digest}")

"""The one object that describes a decoder and yields its model, its hardware and its bench."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .errors import InputError
from .golden.code import Code
from .golden.encoder import Bits
from .golden.spec import Spec
from .golden.stream import decode_as, llr_bytes, mask_bytes

if TYPE_CHECKING:
    from .verif.simulate import SimReport


class Decoder(Spec):
    """An immutable, validated decoder. Its keyword arguments are `polarsc convert`'s options.

    MyHDL and cocotb are imported only by the methods that need them.
    """

    @classmethod
    def load(cls, manifest: str | Path) -> Decoder:
        """The decoder that `convert` described in `<name>.json`."""
        try:
            saved = json.loads(Path(manifest).read_bytes())
            version, parameters = saved["format_version"], saved["parameters"]
            if version == 1:
                return cls.from_dict(parameters)
        except OSError as error:
            raise InputError(f"cannot read {manifest}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{manifest} is no manifest of polarsc convert ({error})") from None
        raise InputError(f"{manifest} has format version {version}; upgrade polarsc to read it")

    def decode(
        self, llrs: ArrayLike, code: Code | None = None, *, frozen_values: ArrayLike | None = None
    ) -> Bits:
        """All N bits of û for q-bit integer LLRs (..., N), exactly as the hardware decides them."""
        code = code or self.code
        if code is None:
            raise InputError("a decoder without streams has no built-in code; pass one")
        return decode_as(self, llrs, code, frozen_values)

    def verilog(self) -> str:
        """The text of the Verilog file."""
        from .hdl.design import verilog_of

        return verilog_of(self)

    def convert(self, folder: str | Path) -> Path:
        """Write the Verilog, its manifest and its FuseSoC file. Returns the Verilog's path."""
        from .hdl.design import convert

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
        from .verif.simulate import simulate

        if folder is None:
            mask = code and code.frozen.tobytes()
            folder = work_folder("sim", self, mask, frames, ebn0, seed, stimulus, waves)
        return simulate(
            self,
            code,
            Path(folder),
            frames=frames,
            ebn0=ebn0,
            seed=seed,
            stimulus=stimulus,
            waves=waves,
        )

    def llr_packet(self, llrs: ArrayLike) -> bytes:
        """One frame of integer LLRs as the bytes for `s_axis`."""
        return llr_bytes(self, llrs)

    def mask_packet(self, code: Code) -> bytes:
        """A code as the bytes for `s_axis_config`."""
        self.check_length(code.n)
        return mask_bytes(code)


def is_manifest(file: Path) -> bool:
    return (
        file.suffix == ".json" and file.is_file() and b'"generator": "polarsc' in file.read_bytes()
    )


def work_folder(job: str, spec: Spec, *case: object) -> Path:
    """A folder under `sim_build` that no other case shares."""
    digest = hashlib.sha256(repr((spec.as_dict(), case)).encode()).hexdigest()[:8]
    return Path("sim_build", f"{job}_{spec.arch}_n{spec.n}_{digest}")

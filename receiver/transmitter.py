"""Messages through an encoder's Verilog, checked against the golden model."""

import numpy as np

from ..common.errors import CheckError
from ..families.design import AnyCode, Design
from ..golden.encoder import Bits
from ..golden.encoder_stream import encoded, message_bytes
from ..golden.nr.code import NrCode
from ..golden.nr.stream import config_bytes
from .receiver import on_icarus


def transmit(spec: Design, code: AnyCode, engine: str, messages: Bits) -> Bits:
    """The coded bits of each message (frames, bits). Any scrambling follows in software."""
    if isinstance(code, NrCode) and code.scrambler:
        return transmit(spec, code.scrambled_by(None), engine, messages) ^ code.sequence
    expected, packets = encoded(spec, spec.admit(code), messages), map(message_bytes, messages)
    if engine == "icarus":
        from ..verif.benches.encoder_stimulus import offer_of

        sent = on_icarus(spec, (offer_of(code, packet) for packet in packets)).bits
    else:
        from ..verif.simulators import verilator

        config, simulator = config_bytes(spec, code), verilator.build(spec)
        answers = verilator.exchange(simulator, spec, ((config, packet) for packet in packets))
        sent = verilator.received(answers, *expected.shape).bits
    if wrong := np.count_nonzero((sent != expected).any(axis=1)):
        raise CheckError(f"the Verilog and the golden model differ on {wrong} frames")
    return sent

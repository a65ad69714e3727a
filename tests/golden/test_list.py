"""The list decoders' models, against brute force and against each other."""

from itertools import product

import numpy as np
import pytest

from polarsc import Code, Decoder, InputError, awgn, list_decode, quantise, sc_decode
from polarsc.golden.crc import Crc


def frames(code, count, ebn0, crc=None, seed=1, **conventions):
    rng = np.random.default_rng(seed)
    messages = rng.integers(0, 2, (count, code.k - (Crc.parse(crc).width if crc else 0)))
    sent = code.encode(messages, crc=crc, **conventions)
    return messages, awgn(sent, ebn0, messages.shape[1] / code.n, rng)


def likeliest(llrs, code, bits, **options):
    messages = np.array(list(product((0, 1), repeat=bits)))
    return messages[(llrs @ (1.0 - 2 * code.encode(messages, **options)).T).argmax(axis=1)]


@pytest.mark.parametrize(
    ("name", "remainder"),
    # The check values of CRC-16/XMODEM and CRC-8/SMBUS in Greg Cook's catalogue.
    [("crc16", 0x31C3), ("0x107", 0xF4)],
)
def test_a_crc_has_its_published_check_value(name, remainder):
    message = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    assert int("".join(map(str, Crc.parse(name).attach(message)[72:])), 2) == remainder


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_list_of_every_message_is_maximum_likelihood(exact, seed):
    rng = np.random.default_rng(seed)
    n, k = int(rng.choice([8, 16, 32])), int(rng.integers(1, 6))
    code = Code(rng.permutation(n) >= k)
    _, llrs = frames(code, 300, 0)
    u, _ = list_decode(llrs, code, list_size=1 << k, exact=exact)
    assert (code.message(u) == likeliest(llrs, code, k)).all()


@pytest.mark.parametrize("systematic", [False, True])
def test_with_a_crc_it_is_maximum_likelihood_among_those_that_pass(systematic):
    code = Code.construct(16, 5)
    options = {"crc": "0x7", "systematic": systematic}
    more = {"bit_reversed": True, "frozen_values": np.arange(16) % 3 == 0}
    _, llrs = frames(code, 300, -1, **options, **more)
    u, ok = list_decode(llrs, code, list_size=32, **options, **more)
    assert ok.all()
    assert (code.message(u, **options) == likeliest(llrs, code, 3, **options, **more)).all()


@pytest.mark.parametrize("exact", [False, True])
def test_a_list_of_one_is_successive_cancellation(exact):
    for code in (Code.construct(256, 128), Code(np.random.default_rng(2).random(64) < 0.5)):
        _, llrs = frames(code, 200, 1)
        u, ok = list_decode(llrs, code, list_size=1, exact=exact)
        assert ok.all()
        assert (u == sc_decode(llrs, code, exact=exact)).all()


def test_a_frame_is_ok_just_if_its_crc_holds():
    code = Code.construct(64, 30)
    for q in (None, 6):
        _, llrs = frames(code, 400, 0, "crc6")
        u, ok = list_decode(quantise(llrs) if q else llrs, code, crc="crc6", q=q, list_size=4)
        again = Crc.parse("crc6").attach(code.message(u, crc="crc6"))
        assert (ok == (again == code.message(u)).all(axis=1)).all()
        assert 0.2 < ok.mean() < 0.9


@pytest.mark.parametrize("size", [1, 2])
def test_up_to_two_paths_the_hardware_misses_no_fork(size):
    """With no ties and no saturation, deciding by node is deciding by bit."""
    for code in (Code.construct(64, 40), Code(np.random.default_rng(2).random(32) < 0.4)):
        llrs = quantise(frames(code, 500, 1)[1], 16, 300)
        same = (
            list_decode(llrs, code, list_size=size, q=16)[0]
            == list_decode(llrs, code, list_size=size)[0]
        )
        assert same.all(axis=1).mean() > 0.99


def test_ties_go_to_the_likelier_choice_of_the_earlier_path():
    code = Code.construct(32, 16)
    assert not Decoder(arch="list", n=32).decode(np.zeros(32, int), code).any()
    # One parity check fails, and all four bits are equally weak: the first is flipped.
    code = Code([1, 0, 0, 0])
    u = Decoder(arch="list", n=4, code=code).decode([3, 3, 3, -3])
    assert code.encode(code.message(u)).tolist() == [1, 0, 0, 1]


def test_a_frame_does_not_depend_on_its_batch():
    code = Code.construct(128, 70)
    llrs = quantise(frames(code, 60, 2.5, "crc11")[1])
    whole = list_decode(llrs, code, crc="crc11", q=6).bits
    assert (whole == [list_decode(row, code, crc="crc11", q=6).bits for row in llrs]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"list_size": 3}, "power of two"),
        ({"list_size": 64}, "1 to 32"),
        ({"list_size": 16, "q": 6}, "up to 8 paths"),
        ({"crc": "crc7"}, "crc6, crc11"),
        ({"crc": "0x710"}, "0xE21"),
        ({"crc": "crc16"}, "leaves no message"),
        ({"q": 6, "exact": True}, "floating-point"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        list_decode(np.zeros(32, int), Code.construct(32, 16), **options)

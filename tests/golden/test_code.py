from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polarsc import Code, InputError, awgn, quantise
from polarsc.golden.construction import bec_order, ga_order, nr_order
from polarsc.golden.encoder import bit_reversal, transform

masks = st.integers(1, 6).flatmap(lambda n: st.lists(st.booleans(), min_size=2**n, max_size=2**n))


def pc_order(file):
    return np.array(file.read_text().split()[3:], int)[::-1]


def test_nr_sequence_starts_as_the_standard_does():
    assert nr_order(1024)[:12].tolist() == [0, 1, 2, 4, 8, 16, 32, 3, 5, 64, 9, 6]  # TS 38.212
    assert sorted(nr_order(1024)) == list(range(1024))


def test_nr_sequence_equals_aff3cts(reference):
    assert np.array_equal(nr_order(1024), pc_order(reference / "frozen-sets/N_1024.pc"))


@pytest.mark.parametrize(("n", "sigma"), [(32, "0.708"), (128, "0.668")])
def test_ga_chooses_nearly_aff3cts_sets(reference, n, sigma):
    theirs = pc_order(reference / f"frozen-sets/N{n}_awgn_s{sigma}.pc")
    ours = ga_order(n, 1 / (2 * float(sigma) ** 2))
    assert max(len(set(ours[k:]) - set(theirs[k:])) for k in range(n)) <= 2


def test_bec_equals_the_plain_recursion():
    z = np.array([0.5])
    for _ in range(5):
        z = np.stack([2 * z - z * z, z * z], axis=1).ravel()
    assert np.array_equal(bec_order(32, np.log(2)), np.argsort(-z))


@pytest.mark.parametrize("order", [ga_order, bec_order])
@pytest.mark.parametrize(
    ("n", "db"), [(1024, -200), (1024, 200), (2**20, -30), (2**20, 0), (2**20, 40)]
)
def test_constructions_keep_the_partial_order_at_extremes(order, n, db):
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        rank = np.argsort(order(n, 10 ** (db / 10)))
    for k in range(n.bit_length() - 1):
        pairs = rank.reshape(-1, 2, 1 << k)
        assert (pairs[:, 1] > pairs[:, 0]).all()


@pytest.mark.parametrize("construction", ["nr", "ga", "bec"])
@pytest.mark.parametrize("k", [0, 16])
def test_no_and_all_information_bits(construction, k):
    code = Code.construct(16, k, construction)
    assert code.k == k
    assert code.encode(np.ones((3, k))).shape == (3, 16)


def test_transform_is_the_kronecker_power():
    assert np.array_equal(
        transform(np.eye(16, dtype=np.uint8)), reduce(np.kron, [[[1, 0], [1, 1]]] * 4)
    )
    assert bit_reversal(8).tolist() == [0, 4, 2, 6, 1, 5, 3, 7]


@given(masks, st.integers(0, 99))
def test_systematic_encoding_works_for_any_mask(mask, seed):
    code, rng = Code(mask), np.random.default_rng(seed)
    message, values = rng.integers(0, 2, (2, code.k)), rng.integers(0, 2, code.n)
    codeword = code.encode(message, systematic=True, frozen_values=values)
    assert np.array_equal(codeword[:, code.info], message)
    assert (transform(codeword)[:, code.frozen] == values[code.frozen]).all()


def test_channel_has_the_stated_mean_and_variance():
    llrs = awgn(np.ones(200_000), 3.0, 0.5, 1)
    assert llrs.mean() == pytest.approx(-2 * 10**0.3, rel=0.01)
    assert llrs.var() == pytest.approx(4 * 10**0.3, rel=0.01)


def test_quantiser_rounds_and_saturates_symmetrically():
    values = [0.2, 0.3, -0.3, 15.4, -16, np.inf, -np.inf, 1e308]
    assert quantise(values).tolist() == [0, 1, -1, 31, -31, 31, -31, 31]
    assert quantise(np.array([100, -128], np.int8), 16, 300).tolist() == [30000, -32767]


@pytest.mark.parametrize(
    "call",
    [
        lambda: Code([0, 1, 1]),
        lambda: Code([0, 2]),
        lambda: Code.construct(8.0, 4),
        lambda: Code.construct(2048, 4, "nr"),
        lambda: Code.construct(8, 4, "ga", float("nan")),
        lambda: Code.from_order([0, 1, 1, 3], 2),
        lambda: Code.construct(8, 4).encode([1, 0, 1]),
        lambda: quantise([np.nan]),
        lambda: quantise([1j]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()

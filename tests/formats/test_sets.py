from pathlib import Path

import numpy as np
import pytest

from polarsc import Code, InputError
from polarsc.formats.curves import read_curves
from polarsc.formats.sets import read_frozen_values, read_order, read_set

CODE = Code([1, 1, 1, 0, 1, 0, 0, 0])


def saved(text):
    Path("set.txt").write_text(text)
    return "set.txt"


def ignore(note):
    pass


@pytest.mark.parametrize(
    ("text", "frozen", "base"),
    [
        ("11101000", True, None),
        ("0001 0111", False, None),
        ("1,1,1,0,1,0,0,0", True, None),
        ("frozen\n1.0\n1.0\n1.0\n0.0\n1.0\n0.0\n0.0\n0.0\n", True, None),
        ("[ True  True  True False  True False False False]", True, None),
        (
            "bit,frozen\n" + "".join(f"{i},{int(f)}\n" for i, f in enumerate(CODE.frozen)),
            True,
            None,
        ),
        ("0 1 2 4", True, None),
        ("[4, 0,\n 2, 1]", True, None),
        ("# information\n4;6;7;8\n", False, None),
        ("3,5,6,7", False, 0),
        ("1\n2\n3\n5", True, 1),
    ],
)
def test_masks_and_lists(text, frozen, base):
    assert read_set(saved(text), 8, frozen=frozen, base=base, note=ignore) == CODE


@pytest.mark.parametrize(("text", "frozen", "base"), [("3 5 6 7", False, 0), ("1 2 3 5", True, 1)])
def test_a_base_that_is_inferred_is_said(text, frozen, base):
    notes = []
    assert read_set(saved(text), 8, frozen=frozen, base=None, note=notes.append) == CODE
    assert f"--index-base {base}" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 2 2", "index 2 appears more than once"),
        ("0 1 8", "index 8 is out of the range 0 to 7"),
        ("-1 2", "index -1 is out of the range"),
        ("1 9", "index 9 is out of the range"),
        ("2 5", "--index-base"),
        ("0 1.5", "entry 2 is 1.5"),
        ("1110100", "this mask has 7 entries"),
        ("", "no numbers"),
        ("4\nawgn\n*\n3 2 1 0", "--order"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read_set(saved(text), 8, frozen=True, base=None, note=ignore)


def test_a_spoilt_first_entry_does_not_pass_for_a_title_in_silence():
    notes = []
    read_set(saved("about 4\n0\n1\n2"), 8, frozen=True, base=None, note=notes.append)
    assert "line 1 is taken as a title" in notes[0]


def test_an_inverted_mask_gets_a_warning():
    notes = []
    read_set(saved("00010111"), 8, frozen=True, base=None, note=notes.append)
    assert "did you mean --info?" in notes[0]


def test_arrays_and_empty_lists():
    np.save("set.npy", CODE.frozen)
    assert read_set("set.npy", 8, frozen=True, base=None, note=ignore) == CODE
    assert read_set(saved("[]"), 8, frozen=True, base=None, note=ignore).k == 8


@pytest.mark.parametrize(
    "text",
    [
        "0 1 2 4 3 5 6 7",
        "8,7,6,4,5,3,2,1",
        "8\r\nawgn\r\n0.7\r\n7 6 5 3 4 2 1 0 ",
        "".join(f"{rank};{i}\n" for rank, i in enumerate([0, 1, 2, 4, 3, 5, 6, 7])),
        "0 1 2 4 8 3 5 9 6 10 12 7 11 13 14 15",
    ],
)
def test_orders(text):
    assert read_order(saved(text), 8, 4, first=None, note=ignore) == CODE


def test_an_order_with_no_telling_end():
    with pytest.raises(InputError, match="--order-first"):
        read_order(saved("1 0 3 2"), 4, 1, first=None, note=ignore)
    assert read_order("set.txt", 4, 1, first="most", note=ignore).info.tolist() == [1]


@pytest.mark.parametrize("text", ["1001", "1 0 0 1", "10011111"])
def test_frozen_values(text):
    assert read_frozen_values(saved(text), CODE, ignore).tolist() == [1, 0, 0, 0, 1, 0, 0, 0]


def test_aff3cts_files(reference):
    order = read_order(str(reference / "frozen-sets/N_1024.pc"), 256, 99, first=None, note=ignore)
    assert order == Code.construct(256, 99)
    (curve,) = read_curves(str(reference / "curves/Polar_N1024_K512_SC_5G_intra_p32.txt"))
    assert curve.points[10] == {
        "ebn0": 2,
        "frames": 13400,
        "frame_errors": 1371,
        "ber": 8.15e-3,
        "fer": 0.102,
    }

from pathlib import Path

import numpy as np
import pytest

from polarsc import Code, Decoder, InputError
from polarsc.formats.curves import read_curves
from polarsc.formats.sets import Reading, read_code, read_frozen_values
from polarsc.golden.construction import nr_order
from polarsc.golden.encoder import bit_reversal
from polarsc.golden.soundness import is_sound

CODE = Code([1, 1, 1, 0, 1, 0, 0, 0])


def saved(text):
    Path("set.txt").write_text(text)
    return "set.txt"


def ignore(note):
    pass


def read_set(path, n, *, frozen, base, note):
    return read_code(path, n, None, Reading("frozen" if frozen else "info", index_base=base), note)


def read_order(path, n, k, *, first, note):
    return read_code(path, n, k, Reading("order", order_first=first), note)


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
        ("8'b0001_0111", True, None),
        ("localparam [7:0] INFO = 8'hE8; // u_0 lowest", False, None),
        ("{4'h1, 4'h7}", True, None),
        ("0x17", True, None),
        ("`define FROZEN 8'h17", True, None),
        (
            "memory_initialization_radix=2;\nmemory_initialization_vector=1,1,1,0,1,0,0,0;",
            True,
            None,
        ),
        ("memory_initialization_radix=16;\nmemory_initialization_vector=00,01,02,04;", True, None),
        (
            "# name: K\n# type: scalar\n4\n\n"
            "# name: f\n# type: matrix\n# rows: 1\n# columns: 4\n 1 2 3 5",
            True,
            1,
        ),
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
    assert (
        "sound with --index-order reversed (K = 4), or with --info in place of --frozen" in notes[0]
    )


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
    (curve,) = read_curves(str(reference / "curves/Polar_N1024_K512_SC_5G_intra_p32.txt"), ignore)
    assert curve.points[10] == {
        "ebn0": 2,
        "frames": 13400,
        "frame_errors": 1371,
        "ber": 8.15e-3,
        "fer": 0.102,
    }


def test_an_octave_range_is_every_index_in_it():
    text = "# name: info\n# type: double_range\n# base, limit, increment\n5 8 1\n"
    assert read_set(saved(text), 8, frozen=False, base=None, note=ignore).info.tolist() == [
        4,
        5,
        6,
        7,
    ]


NR = Code.construct(64, 24)
ORDER = nr_order(64)


@pytest.mark.parametrize(
    ("values", "flags", "offer", "mended"),
    [
        (NR.frozen[bit_reversal(64)], "--frozen", "--index-order bit-reversed", None),
        (NR.frozen[::-1], "-k 24 --frozen", "--index-order reversed", None),
        (NR.info + 1, "--frozen", "--info in place of --frozen", "--info"),
        (NR.info, "--index-base 1 --info", "--index-base 0", None),
        (np.argsort(ORDER), "-k 24 --order", "--ranks in place of --order", "-k 24 --ranks"),
        (ORDER, "-k 24 --ranks", "--order in place of --ranks", "-k 24 --order"),
        (ORDER, "-k 24 --order-first most --order", "--order-first least", None),
    ],
)
@pytest.mark.parametrize("command", ["convert --axi -o .", "ber --ebn0 1 --frames 9 --workers 1"])
def test_an_unsound_code_is_told_with_its_mend(polarsc, command, values, flags, offer, mended):
    np.savetxt("set.txt", values, "%d")
    assert f"{offer} (K = 24)" in polarsc(f"{command} -n 64 {flags} set.txt").err
    words = f"{mended} set.txt" if mended else f"{flags} set.txt {offer}"
    assert "warning" not in polarsc(f"convert --axi -o . -n 64 {words}").err
    assert Decoder.load("polar_decoder.json").code == NR


@pytest.mark.parametrize("construction", ["nr", "ga", "bec"])
@pytest.mark.parametrize("n", [8, 32, 256, 1024])
def test_constructed_codes_are_sound(construction, n):
    assert all(is_sound(Code.construct(n, k, construction)) for k in range(0, n + 1, n // 100 + 1))

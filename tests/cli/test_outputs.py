"""No command destroys a file that is not its own."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from polarsc import Decoder

LLRS = "-3 3 -3 3 3 -3 3 -3\n"
C = "-n 8 -k 4"


def everything():
    return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        f"decode in.csv {C} -o in.csv",
        f"decode in.csv {C} -o sub/../in.csv",
        f"decode in.csv {C} -o soft",
        f"decode hard {C} -o in.csv",
        "decode in.csv -n 8 --frozen mask.txt -o mask.txt",
        f"encode mask.txt {C} -o mask.txt",
        f"encode mask.txt {C} --frozen-values v.txt -o v.txt",
        f"ber {C} --ebn0 1 --plot p.png --reference curve.csv -o curve.csv",
        f"ber {C} --ebn0 1 --checkpoint new.json -o new.json",
        "ber -n 8 --frozen mask.txt --ebn0 1 --checkpoint mask.txt",
        "convert -n 8 --axi --frozen set.json --name set -o .",
        f"sim {C} --name mine -o .",
        f"export {C} --name mine -o .",
        f"convert {C} --name mine -o .",
        "synth -n 8 -o .",
    ],
)
def test_inputs_and_hand_written_files_are_refused_as_outputs(polarsc, words):
    texts = {"in.csv": LLRS, "mask.txt": "11101000", "v.txt": "0110", "curve.csv": "ebn0,fer\n1,.1"}
    texts |= {"set.json": "[0, 1, 2, 4]", "mine.v": "module mine; endmodule", "design.v": "//"}
    for name, text in texts.items():
        Path(name).write_text(text)
    os.mkdir("sub")
    os.symlink("in.csv", "soft")
    os.link("in.csv", "hard")
    before = everything()
    err = polarsc(words, status=2).err
    assert "would replace" in err or "did not write" in err
    assert everything() == before


def test_standard_input_is_an_input_too():
    Path("in.csv").write_text(LLRS)
    with open("in.csv") as stream:
        command = [sys.executable, "-m", "polarsc", *f"decode - {C} -o in.csv".split()]
        assert subprocess.run(command, stdin=stream).returncode == 2
    assert Path("in.csv").read_text() == LLRS


@pytest.mark.parametrize("command", ["sim --frames 1", "export"])
def test_a_converted_core_is_kept_and_a_commands_own_files_are_replaced(polarsc, command):
    polarsc("convert -n 8 -o rtl")
    polarsc(f"{command} {C} -o rtl")
    before = everything()
    polarsc(f"{command} -n 16 -k 4 -o rtl", status=2)
    assert everything() == before
    polarsc(f"{command} {C} -o own")
    polarsc(f"{command} -n 16 -k 4 -o own")
    assert Path("own/polar_decoder.v").read_text() == Decoder(n=16).verilog()
    Path("own/.polarsc.json").unlink()  # as the first release left it
    polarsc(f"{command} {C} -o own")
    Path("own/polar_decoder.v").write_text(Decoder(n=8).verilog() + "// my change")
    polarsc(f"{command} {C} -o own", status=2)


def test_two_runs_at_once_in_one_folder():
    command = [sys.executable, "-m", "polarsc", "sim", "--json", "-o", "both", "-n"]
    runs = {n: subprocess.Popen([*command, str(n)], stdout=subprocess.PIPE) for n in (8, 32)}
    for n, run in runs.items():
        assert json.loads(run.communicate()[0])["latency_cycles"] == n


def test_a_replaced_file_keeps_its_mode(polarsc):
    Path("in.csv").write_text(LLRS)
    Path("out.txt").touch(0o600)
    polarsc(f"decode in.csv {C} -o out.txt")
    assert (Path("out.txt").read_text(), os.stat("out.txt").st_mode & 0o777) == ("1011\n", 0o600)


def test_outputs_hold_what_their_names_say(polarsc):
    Path("in.txt").write_text("1011\n0110\n")
    for ending in ("npy", "mat", "npz", "xlsx", "f32", "csv.gz", "npy.gz"):
        polarsc(f"encode in.txt {C} --ebn0 9 -o llrs.{ending}")
        polarsc(f"decode llrs.{ending} {C} -o bits.{ending}")
    wanted = [[1, 0, 1, 1], [0, 1, 1, 0]]
    assert np.load("bits.npy").tolist() == np.load("bits.npz")["bits"].tolist() == wanted
    assert scipy.io.loadmat("bits.mat")["bits"].tolist() == wanted
    assert np.fromfile("bits.f32", "<f4").reshape(2, 4).tolist() == wanted
    assert gzip.decompress(Path("bits.csv.gz").read_bytes()) == b"1011\n0110\n"


@pytest.mark.parametrize("options", ["", "-q 5", "--axi", "--arch fast -q 9 --llrs-per-beat 1"])
def test_exported_vectors_read_back(polarsc, options):
    llrs = np.random.default_rng(1).normal(0, 4, (5, 32))
    np.save("in.npy", llrs)
    expected = polarsc(f"decode in.npy -n 32 -k 13 {options}").out
    polarsc(f"export in.npy -n 32 -k 13 {options} -o v")
    again = f"decode v/polar_decoder_llrs.hex -n 32 --frozen v/polar_decoder_mask.hex {options}"
    assert polarsc(again).out == expected
    assert "no messages" in polarsc("encode v/polar_decoder_expected.hex -n 8 -k 1", status=2).err
    file = Path("v/polar_decoder_llrs.hex")
    first, _, rest = file.read_text().split("\n", 2)
    file.write_text(f"{first}\n{rest}")  # the first release wrote no second line
    assert polarsc(again).out == expected

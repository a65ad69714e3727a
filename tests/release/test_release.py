"""What the first release wrote still opens, and what was written against it still runs."""

import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from polarsc import Code, Decoder
from polarsc.cli.main import main
from polarsc.formats.curves import read_curves

V1 = Path(__file__).parent / "v1"
CORES = [json.loads(line) for line in (V1 / "cores.jsonl").read_text().splitlines()]
BER = "ber -n 64 -k 32 --ebn0 3,5 -q 6 --float --frames 32768 --errors 100000 --workers 1"


def test_a_script_that_uses_every_public_name():
    assert runpy.run_path(str(V1 / "script.py"))["report"].frames == 2


@pytest.mark.parametrize("line", (V1 / "flags.txt").read_text().splitlines(), ids=lambda s: s[:7])
def test_every_flag_is_still_there(line, capsys):
    command, *flags = line.split()
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"(?<![\w-])--?[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize(
    "core", CORES, ids=lambda core: "-".join(map(str, core["options"].values()))
)
def test_ports_and_decisions_with_ties(core):
    decoder = Decoder(**core["options"])
    head = re.search(r"module polar_decoder \((.*?)\);", decoder.verilog(), re.S)[1]
    assert " ".join(re.sub(r"\b(wire|reg)\b|/\*.*?\*/|//.*", "", head).split()) == core["ports"]
    for frame in core["frames"]:
        llrs, code = np.array(frame["llrs"].split(), int), Code(list(map(int, frame["frozen"])))
        assert "".join(map(str, decoder.decode(llrs, code))) == frame["u"]


def test_the_manifest():
    decoder = Decoder.load(V1 / "manifest.json")
    assert decoder == Decoder(
        arch="fast", n=64, pes=8, q=5, name="kept", code=Code.construct(32, 13)
    )
    old, new = (
        json.loads(file.read_text())
        for file in (V1 / "manifest.json", decoder.convert(".").with_suffix(".json"))
    )
    assert (new["ports"], new["command"]) == (old["ports"], old["command"])
    assert old["parameters"].items() <= new["parameters"].items()


def test_the_checkpoint_resumes(polarsc):
    shutil.copy(V1 / "checkpoint.json", ".")
    resumed = polarsc(f"{BER} --checkpoint checkpoint.json --json")
    assert resumed.err.count("resuming from 32768") == 4
    assert json.loads(resumed.out)["points"] == json.loads((V1 / "ber.json").read_text())["points"]
    fast = "ber -n 64 -k 32 --ebn0 3 --arch fast --pes 8 --frames 16384 --workers 1"
    assert "resuming from 16384" in polarsc(f"{fast} --checkpoint checkpoint.json").err


def test_the_same_command_counts_the_same_errors(polarsc):
    assert polarsc(f"{BER} --csv").out == (V1 / "ber.csv").read_text()


@pytest.mark.parametrize("name", ["ber.csv", "ber.json"])
def test_curves(name):
    points = json.loads((V1 / "ber.json").read_text())["points"]
    curves = read_curves(str(V1 / name), print)
    assert [p["fer"] for curve in curves for p in curve.points] == [p["fer"] for p in points]


def test_exported_vectors(polarsc):
    found = polarsc("decode -n 32 --frozen", V1 / "kept_mask.hex", V1 / "kept_llrs.hex").out
    words = (V1 / "kept_expected.hex").read_text().splitlines()[1:]
    assert [int(line[::-1], 2) for line in found.split()] == [int(w[-8:], 16) for w in words]

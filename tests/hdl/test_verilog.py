import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from polarsc import Code, Decoder

CASES = [
    *(
        {"arch": arch, "n": n}
        for arch in ("tree", "line", "lookahead", "parallel", "fast")
        for n in (4, 64)
    ),
    {"arch": "parallel", "n": 8, "q": 3, "pe": "gates", "igc": "ram", "frozen_values": True},
    {"arch": "line", "n": 32, "q": 16, "pe": "gates", "igc": "ram", "bit_reversed": True},
    {"arch": "parallel", "n": 128, "axi": True, "bit_reversed": True, "out_bytes": 1},
    {"arch": "lookahead", "n": 8, "q": 16, "axi": True, "llrs_per_beat": 8, "tag_bits": 1},
    {"arch": "tree", "n": 64, "q": 8, "axi": True, "llrs_per_beat": 1, "out_bytes": 16},
    {"arch": "fast", "n": 1024, "q": 9, "pes": 8, "llrs_per_beat": 2},
    {"arch": "fast", "n": 256, "q": 5, "pes": 256, "llrs_per_beat": 32, "tag_bits": 32},
]


def silent(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


@pytest.mark.parametrize("options", CASES, ids=lambda case: "-".join(map(str, case.values())))
def test_no_warning_and_no_latch(options):
    file = Decoder(**options).convert(".")
    silent("iverilog", "-g2005", "-Wall", "-o", "out", file)
    silent("verilator", "--lint-only", "-Wall", file)
    silent("yosys", "-q", "-p", f"read_verilog {file}; proc; select -assert-none t:$*latch*")
    assert set(re.findall(r"lint_off (\w+)", file.read_text())) <= {"DECLFILENAME", "UNUSED"}


def test_output_is_the_same_in_every_process():
    expected = Decoder(arch="fast", n=64).verilog()
    for seed in ("1", "2"):
        command = [
            sys.executable,
            "-m",
            "polarsc",
            "convert",
            "--arch",
            "fast",
            "-n",
            "64",
            "-o",
            seed,
        ]
        subprocess.run(command, check=True, env={**os.environ, "PYTHONHASHSEED": seed})
        assert Path(seed, "polar_decoder.v").read_text() == expected


@pytest.mark.parametrize(
    "decoder",
    [
        Decoder(n=8, q=4, arch="tree", frozen_values=True, name="core"),
        Decoder(n=64, axi=True, code=Code.construct(32, 9)),
        Decoder(n=32, arch="fast", code=Code(np.arange(32) % 3 == 0)),
    ],
)
def test_the_command_in_the_header_makes_the_same_file(decoder, polarsc):
    file = decoder.convert(".")
    text = file.read_text()
    file.unlink()
    polarsc(*shlex.split(re.search(r"polarsc (convert .*)", text)[1]))
    assert file.read_text() == text
    assert Decoder.load(file.with_suffix(".json")) == decoder


def test_version_1_manifests_keep_loading():
    parameters = {"n": 4, "arch": "line", "q": 5, "name": "top", "axi": True, "code": "1100"}
    Path("top.json").write_text(json.dumps({"format_version": 1, "parameters": parameters}))
    assert Decoder.load("top.json") == Decoder(**{**parameters, "code": Code([1, 1, 0, 0])})


def test_two_cores_share_a_design():
    files = [
        Decoder(n=n, q=q, name=name).convert(".") for n, q, name in ((8, 4, "a"), (16, 6, "b"))
    ]
    silent("iverilog", "-g2005", "-Wall", "-o", "out", *files)


def test_text_grows_with_the_stages_not_the_pes():
    small, large = (Decoder(n=n).verilog().count("\n") for n in (64, 4096))
    assert large < 3 * small


@pytest.mark.parametrize("options", ["--axi -n 16 --name no", "--arch fast -n 64"])
def test_fusesoc_lints_the_core_file(polarsc, options):
    name = Path(polarsc(f"convert {options} -o rtl").out.split()[0]).stem
    lint = [
        sys.executable,
        "-m",
        "fusesoc.main",
        "--cores-root",
        "rtl",
        "run",
        "--target",
        "lint",
        name,
    ]
    assert subprocess.run(lint).returncode == 0
    source = Path("rtl", f"{name}.v")
    source.write_text(source.read_text().replace("endmodule", "wire [1:0] x = 3'd7;\nendmodule", 1))
    assert subprocess.run([*lint[:-1], "--clean", name]).returncode != 0


def test_the_model_and_the_hardware_share_no_decoder(root):
    allowed = {"spec", "code"}
    for file in (root / "hdl").rglob("*.py"):
        assert set(re.findall(r"golden\.(\w+)", file.read_text())) <= allowed, file
    for file in (root / "golden").glob("*.py"):
        assert not re.search(r"^\s*(from|import) (myhdl|\.\.hdl)", file.read_text(), re.M), file

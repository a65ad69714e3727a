from pathlib import Path

import pytest

from polarsc import InputError
from polarsc.formats.curves import read_curves

POINTS = [(1, 0.3), (2.5, 0.01)]


def read(text, **options):
    Path("c.csv").write_text(text)
    return read_curves("c.csv", print, **options)


@pytest.mark.parametrize(
    "text",
    [
        "ebn0,fer,ber\n1,0.3,0.1\n2.5,0.01,\n",
        'My run, 2024\n\nEb/N0 (dB),BLER,note\n1,0.3,first try\n,,\n2.5,1e-2,"a, b"\n',
        "sep=;\nEbN0;FER\ndB;-\n1;0,3\n2,5;0,01\n",
        "Eb/N0 [dB]\tFER (%)\n1\t30\n2.5\t1\n",
        "fer,ebn0\n30 %,1\n1%,2.5\n",
        "# ebn0 fer\n1 0.3  # easy\n# 2 0.1\n2.5 0.01\n",
        "Eb/N0 (dB)  FER\n1,0  0,3\n2,5  0,01\n",
        "| Eb/N0 | FER |\n|---|---|\n| 1 | 0.3 |\n| 2.5 | 0.01 |\n",
        ",ebn0,fer\n0,1,0.3\n,ebn0,fer\n1,2.5,0.01\n2,3,NaN\n",
    ],
)
def test_tables_as_people_save_them(text):
    (curve,) = read(text)
    assert [(point["ebn0"], point["fer"]) for point in curve.points] == POINTS


def test_a_curve_for_each_column():
    curves = read("ebn0,BLER L=1,BLER L=8\n1,0.3,0.1\n2,0.2,\n")
    assert {c.label: len(c.points) for c in curves} == {"c: L=1": 2, "c: L=8": 1}


@pytest.mark.parametrize(("snr", "ebn0"), [("ebn0", 1), ("esn0", 7.02), ("qpsk", 4.01)])
def test_an_snr_is_what_the_user_says(snr, ebn0):
    (curve,) = read("SNR,BLER\n1,0.3\n", snr=snr, rate=0.25)
    assert curve.points[0]["ebn0"] == pytest.approx(ebn0, abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SNR,BLER\n1,0.3\n", "which SNR.*--reference-snr"),
        ("fer,ebn0\n0.3,1\n#DIV/0!,2\n", "line 3, fer: '#DIV/0!'"),
        ("ebn0,fer\n,0.3\n", "line 2 has an error rate but no Eb/N0"),
        ("ebn0,fer\n1,30\n", "no rate"),
        ("ebn0,fer\n1,0,3\n", "3 cells under 2 names"),
        ("1,0.3\n", "no curve found"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("ending", ["csv", "json", "npy", "npz", "mat", "xlsx", "csv.gz"])
def test_what_ber_writes_is_a_reference(polarsc, ending):
    polarsc(f"ber -n 8 -k 4 --ebn0 -9,40 --frames 100 -q 6 --float --workers 1 -o c.{ending}")
    exact, fixed = read_curves(f"c.{ending}", print)
    assert [(p["ebn0"], p["fer"] > 0.3) for p in fixed.points] == [(-9, True), (40, False)]
    assert exact.label.endswith(": float")

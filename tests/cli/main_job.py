"""Uses every library that polarsc depends on, in whatever environment runs it."""

from pathlib import Path

import h5py
import numpy as np
import scipy.io
from distributed import LocalCluster

from polarsc.cli.main import main


def run(words):
    assert main(words.split()) == 0, words


if __name__ == "__main__":
    for name, options in {"core": "-n 64", "fast": "-n 64 --arch fast --stimulus stress"}.items():
        run(f"sim {options} --waves -o {name}")
        assert Path(name, "waves.fst").stat().st_size > 1000
    llrs = np.array([[-3, 3, -3, 3, 3, -3, 3, -3.0]])
    scipy.io.savemat("in.mat", {"llr": llrs})
    with h5py.File("in.h5", "w") as file:
        file["llr"] = llrs
    Path("bits.txt").write_text("1011")
    run("encode bits.txt -n 8 -k 4 --ebn0 9 -o in.xlsx")
    for ending in ("mat", "h5", "xlsx"):
        run(f"decode in.{ending} -n 8 -k 4 -o out.txt")
        assert Path("out.txt").read_text() == "1011\n"
    with LocalCluster(1, host="127.0.0.1", dashboard_address=None) as cluster:
        run(f"ber -n 32 -k 16 --ebn0 1,2 --plot p.png --scheduler {cluster.scheduler_address}")
    run("synth -n 4 -q 3 --route --device 25k")

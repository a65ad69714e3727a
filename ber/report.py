"""The counted points as text."""

import csv
import io

FORMAT_VERSION = 1
# A point's `curve`, `q`, `scale` and `ebn0`, then its counts and rates.
Row = dict[str, str | float | None]


def as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    if rows:
        writer = csv.DictWriter(text, [*rows[0], "format_version"], lineterminator="\n")
        writer.writeheader()
        writer.writerows({**row, "format_version": FORMAT_VERSION} for row in rows)
    return text.getvalue()


def as_table(rows: list[Row], simulated: bool) -> str:
    lines = [
        f"{'curve':6}{'Eb/N0':>7}{'frames':>12}{'errors':>8}{'FER':>10}  {'95% interval':20}"
        f"{'BER':>10}  {'95% interval':20}{'  mismatches' * simulated}"
    ]
    for row in rows:
        rates = "".join(
            f"{row[r]:10.2e}  {row[f'{r}_low']:.2e} to {row[f'{r}_high']:.2e}"
            for r in ("fer", "ber")
        )
        counts = f"{row['ebn0']:7.2f}{row['frames']:12}{row['frame_errors']:8}"
        lines.append(f"{row['curve']:6}{counts}{rates}" + f"{row['mismatches']:12}" * simulated)
    return "".join(f"{line.rstrip()}\n" for line in lines)

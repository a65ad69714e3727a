"""Error-rate curves to plot beside ours: AFF3CT's output, or a table with named columns."""

import csv
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .source import open_source


@dataclass(frozen=True)
class Curve:
    """Each point has `ebn0`, `fer`, and whichever of `ber`, `frames`, `frame_errors` were given."""

    label: str
    points: list[dict[str, Any]]


_NAMES = {"ebn0": "ebn0", "ebn0db": "ebn0", "fer": "fer", "bler": "fer", "ber": "ber"}
_NAMES |= {"fra": "frames", "frames": "frames", "fe": "frame_errors", "frameerrors": "frame_errors"}


def read_curves(path: str) -> list[Curve]:
    with open_source(path) as source, source.text() as stream:
        text = stream.read()
        title = re.search(r"^title=(.+)", text, re.M)
        label = title[1].strip() if title else Path(path).stem
        curves: dict[str, list[dict[str, Any]]] = {}
        try:
            for record in _records(text):
                named = {_NAMES.get(re.sub(r"[\W_]", "", k.lower())): v for k, v in record.items()}
                point = {
                    key: float(str(value).replace(",", ".")) for key, value in named.items() if key
                }
                if {"ebn0", "fer"} <= point.keys():
                    name = f"{label}: {record['curve']}" if "curve" in record else label
                    curves.setdefault(name, []).append(point)
        except (ValueError, KeyError, TypeError, AttributeError, csv.Error) as error:
            raise source.error(f"this curve cannot be read ({error})") from None
        if not curves:
            raise source.error("no curve found: it needs AFF3CT's table, or columns ebn0 and fer")
    return [Curve(name, points) for name, points in curves.items()]


def _records(text: str) -> Iterable[dict[str, Any]]:
    if text.lstrip().startswith("{"):
        return list(json.loads(text)["points"])
    lines = [line for line in text.splitlines() if line.strip()]
    for number, line in enumerate(lines):
        if "|" in line and "FER" in line and "Eb/N0" in line:
            names = re.split(r"\|+", line.lstrip("#"))
            rows = (re.split(r"\|+", row) for row in lines[number:] if re.match(r"\s*-?\d", row))
            return [dict(zip(names, row, strict=False)) for row in rows]
    lines = [line for line in lines if not line.startswith("#")] or [""]
    delimiter = next((mark for mark in ";\t," if mark in lines[0]), " ")
    return csv.DictReader(lines, delimiter=delimiter, skipinitialspace=True)

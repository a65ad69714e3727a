"""The manifest that `convert` writes beside a decoder."""

import json
from pathlib import Path

from ..common.errors import InputError


def read_parameters(manifest: str | Path) -> dict[str, object]:
    try:
        saved = json.loads(Path(manifest).read_bytes())
        version, parameters = saved["format_version"], dict(saved["parameters"])
    except OSError as error:
        raise InputError(f"cannot read {manifest}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{manifest} is no manifest of polarsc convert ({error})") from None
    if version != 1:
        raise InputError(f"{manifest} has format version {version}; upgrade polarsc to read it")
    return parameters

"""What the designer keeps without being asked: its form, and the gains in use."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value
from ....analysis.core.settings import Settings
from ....analysis.storage.naming import unused
from ....analysis.wavemaker.fields import DESIGN_SETTINGS
from ....analysis.wavemaker.gains import Gains, read_gains, write_gains
from ...folders import data_folder
from ...operation.simulation import as_option
from ...ui.state.preferences import recall, remember

GAINS_FILE = "wavemaker-gains.json"  # in the data folder
_IN_USE = "wavemaker-gains-in-use.json"
_FIRST_WAVES = {"frequency": 0.95, "amplitude": 0.03, "hm0": 0.05}


def recall_form() -> Settings:
    with suppress(InputError, TypeError, ValueError):
        return Settings(DESIGN_SETTINGS, dict(json.loads(recall("wavemaker"))))
    return Settings(DESIGN_SETTINGS, _FIRST_WAVES)


def keep_form(values: Mapping[str, Value]) -> None:
    remember("wavemaker", json.dumps({name: as_option(value) for name, value in values.items()}))


def last_gains_file() -> Path | None:
    """The gains last in use, unless some have been saved under the usual name since."""
    paths = [path for name in (_IN_USE, GAINS_FILE) if (path := data_folder() / name).exists()]
    return max(paths, key=lambda path: path.stat().st_mtime_ns, default=None)


def keep_gains(gains: Gains) -> None:
    data_folder().mkdir(parents=True, exist_ok=True)
    write_gains(data_folder() / _IN_USE, gains)


def put_aside(gains: Gains) -> Path:
    """A file that holds these gains, which others are about to replace. One is made if there is none."""
    for path in sorted(data_folder().glob("*wavemaker-gains*.json")):
        with suppress(InputError):
            if path.name != _IN_USE and read_gains(path) == gains:
                return path
    path = unused(data_folder(), "wavemaker-gains-earlier", ".json")
    write_gains(path, gains)
    return path

"""The bench that a port alone makes: one instrument that prints lines, whose every column is a channel."""

from contextlib import suppress
from pathlib import Path

from ....analysis.core.errors import InputError
from ....analysis.storage.naming import unused
from ....devices.bench import Bench, Device
from ...folders import data_folder
from ...rig import Rig
from .target import save_bench

USUAL_DRIVER = "serial-lines"


def benches_folder() -> Path:
    return data_folder() / "benches"


def bench_for_port(rig: Rig, port: str, baud: int, serial_number: str = "") -> Path:
    """A bench file with no channels named. One that has names may be for other sensors, so is not reused."""
    table = {"driver": USUAL_DRIVER, "port": port, "baud": baud, "serial_number": serial_number}
    bench = Bench({"board": Device.from_table(table)})
    for path in sorted(benches_folder().glob(f"{rig.name}*.toml")):
        with suppress(InputError):
            if rig.read_bench(path) == bench:
                return path
    path = unused(benches_folder(), rig.name, ".toml")
    save_bench(bench, path)
    return path

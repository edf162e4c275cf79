"""`flumebench devices`: the drivers, and this computer's serial ports."""

import inspect
from dataclasses import asdict, astuple

from ...analysis.core.errors import InputError
from ...devices.bench import driver_names, load_driver
from ...devices.drivers.ports import list_ports
from .options import Json
from .output import console, print_json, print_rows


def command(as_json: Json = False) -> None:
    """List the drivers and this computer's serial ports. Listing resets some boards: not during a run."""
    drivers = [_describe(name) for name in driver_names()]
    ports = list_ports()
    if as_json:
        print_json({"drivers": drivers, "ports": [asdict(port) for port in ports]})
        return
    purposes = [(driver["name"], driver["error"] or driver["description"]) for driver in drivers]
    print_rows(["Driver", "For"], purposes, wrap_first=False)
    if ports:
        print_rows(["Port", "Description", "USB serial number"], map(astuple, ports), wrap_first=False)
    else:
        console().print(
            "No serial ports were found. Check the cable (some carry only power) and the USB driver."
        )


def _describe(name: str) -> dict[str, str]:
    """One broken plugin does not hide the others."""
    try:
        kind = load_driver(name)
    except InputError as error:
        return {"name": name, "title": name, "description": "", "error": str(error)}
    summary = inspect.cleandoc(kind.__doc__ or "").partition("\n")[0]
    return {"name": name, "title": kind.title or name, "description": summary, "error": ""}

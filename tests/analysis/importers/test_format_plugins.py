"""A plugin's file format, as the entry-point group gives it."""

from types import SimpleNamespace

import numpy as np
import pytest

from flumebench.analysis.core import plugins
from flumebench.analysis.core.dataset import Column, Dataset
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.importers.file_format import FileFormat
from flumebench.analysis.importers.files import looks_importable
from support.datasets import codes, only, plain, table


def read_gauge(source, log):
    with source.open() as file:
        millimetres = np.frombuffer(file.read()[4:], "<i2").astype(float)
    log.assume("The gauge samples at 10 Hz.")
    return [Dataset(source.name, [Column("Level", "mm", millimetres)], np.arange(len(millimetres)) / 10)]


GAUGE = FileFormat("Gauge dump", [".gge"], lambda source: source.head.startswith(b"GGE1"), read_gauge)


@pytest.fixture
def install(monkeypatch):
    def register(load):
        others = plugins.registered
        found = {"gauge": SimpleNamespace(load=load)}
        monkeypatch.setattr(plugins, "registered", lambda kind: found if kind == "format" else others(kind))

    return register


def test_a_plugin_reads_its_own_files(read, install, tmp_path):
    install(lambda: GAUGE)
    contents = read(b"GGE1\x05\x00\xfe\xff")
    assert (contents.format, contents.assumptions) == ("Gauge dump", ["The gauge samples at 10 Hz."])
    assert (table(only(contents)), plain(only(contents).time)) == ({"Level (mm)": [5, -2]}, [0, 0.1])
    (tmp_path / "a.gge").touch()
    assert looks_importable(tmp_path / "a.gge")
    with pytest.raises(InputError, match="damaged Gauge dump"):
        read(b"GGE1\x05")


@pytest.mark.parametrize(
    "load", [lambda: 1 / 0, lambda: 3, lambda: FileFormat("X", [], lambda _: 1 / 0, None)]
)
def test_a_broken_plugin_does_not_stop_other_files(read, install, load):
    install(load)
    contents = read("x (m)\n1.5\n2.5\n")
    assert (table(only(contents)), codes(contents)) == ({"x (m)": [1.5, 2.5]}, ["broken-format"])

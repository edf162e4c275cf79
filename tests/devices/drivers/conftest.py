import types

import pytest
import usb.core
from serial.urlhandler import protocol_socket


@pytest.fixture(autouse=True)
def no_usb_devices(monkeypatch):
    """PyVISA-py looks at the computer's USB devices as it starts. Tests must not touch them."""
    monkeypatch.setattr(usb.core, "find", lambda find_all=False, **_: iter(()) if find_all else None)


@pytest.fixture(autouse=True)
def no_wait_after_closing_a_socket(monkeypatch):
    monkeypatch.setattr(protocol_socket, "time", types.SimpleNamespace(sleep=lambda _: None))

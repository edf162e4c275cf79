import numpy as np
import serial

from flumebench.app.api import Batch, Driver, DriverOptions


class PolledMeter(Driver):
    """A voltmeter that answers each "?" with one line."""

    title = "Polled voltmeter"

    class Options(DriverOptions):
        port: str

    def open(self) -> None:
        self.link = serial.serial_for_url(self.options.port, 9600, timeout=0.1)

    def read(self) -> Batch:
        self.link.reset_input_buffer()
        self.link.write(b"?")
        line = self.link.readline()  # half a line, after a time-out, is not a reading
        return Batch({"volts": np.array([float(line)])}) if line.endswith(b"\n") else Batch()

    def close(self) -> None:
        self.link.close()

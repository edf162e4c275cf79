"""Draw the rigs with their measured lengths, and the Arduino's wiring."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle
from numpy.typing import ArrayLike
from pictures import IMAGES, shrink

INK, MEASURE, WATER, SURFACE, METAL, PART = "#1b2430", "#b34700", "#e1f0fa", "#2b7bb9", "#c9ced6", "#f2d27a"
Point = tuple[float, float]


class Sheet:
    """A drawing 100 units wide."""

    def __init__(self, height: float) -> None:
        self.figure = Figure((9, 0.09 * height), dpi=100)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, 100), ylim=(0, height))
        self.axes.set_axis_off()

    def line(
        self, x: ArrayLike, y: ArrayLike, color: str = INK, width: float = 1.5, style: str = "-"
    ) -> None:
        self.axes.plot(x, y, color=color, linewidth=width, linestyle=style, solid_capstyle="butt")

    def text(self, x: float, y: float, words: str, align: str = "center", color: str = INK) -> None:
        self.axes.text(x, y, words, ha=align, va="center", color=color, fontsize=11)

    def box(
        self, x: float, y: float, width: float, height: float, words: str = "", fill: str = METAL
    ) -> None:
        self.axes.add_patch(Rectangle((x, y), width, height, facecolor=fill, edgecolor=INK, zorder=2.5))
        self.text(x + width / 2, y + height / 2, words)

    def disc(self, x: float, y: float, radius: float, fill: str = METAL) -> None:
        self.axes.add_patch(Circle((x, y), radius, facecolor=fill, edgecolor=INK, zorder=2.5))

    def arrow(self, start: Point, end: Point, style: str = "-|>", color: str = INK) -> None:
        shape = {"arrowstyle": style, "color": color, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.3}
        self.axes.annotate("", end, start, arrowprops=shape)

    def length(self, start: Point, end: Point, name: str, at: Point, align: str = "center") -> None:
        """A length that the operator measures, under its setting's name."""
        self.arrow(start, end, "<|-|>", MEASURE)
        self.text(*at, name, align, MEASURE)

    def guide(self, x: ArrayLike, y: ArrayLike) -> None:
        self.line(x, y, MEASURE, 0.8, ":")

    def water(
        self, left: float, right: float, level: float, amplitude: float = 0, length: float = 24
    ) -> None:
        """From a floor at 2, with a crest at the left."""
        x = np.linspace(left, right, 300)
        surface = level + amplitude * np.cos(2 * np.pi * (x - left) / length)
        self.axes.fill_between(x, 2, surface, color=WATER, zorder=0)
        self.line(x, surface, SURFACE)
        self.line([left, right], [2, 2], width=2.5)


@contextmanager
def drawing(name: str, height: float) -> Iterator[Sheet]:
    sheet = Sheet(height)
    yield sheet
    sheet.figure.savefig(IMAGES / f"{name}.png")
    shrink(IMAGES / f"{name}.png")


def prony_brake(sheet: Sheet) -> None:
    sheet.text(24, 44, "Looking downstream")
    sheet.water(2, 46, 27)
    sheet.line([2, 2, 46, 46], [30, 2, 2, 30], width=2.5)
    sheet.box(16, 7, 16, 15, fill=PART)
    sheet.line([24, 24], [22, 40], width=4)
    sheet.box(20, 31, 8, 3)
    sheet.text(29, 32.5, "Brake", "left")
    sheet.box(22, 38, 4, 3)
    sheet.text(27, 39.5, "Encoder", "left")
    sheet.text(24, 17, "swept_area", color=MEASURE)
    sheet.guide([24, 24], [4, 13])
    sheet.length((24, 9.5), (32, 9.5), "radius", (28.2, 11.7))
    sheet.text(24, 24.5, "channel_area:    width × depth", color=MEASURE)

    sheet.text(75, 44, "The brake, from above")
    sheet.box(69, 26.2, 22, 1.6)
    sheet.disc(62, 27, 8, "white")
    sheet.disc(62, 27, 6.5, PART)
    sheet.disc(62, 27, 1.2, INK)
    sheet.arrow((59, 31), (65, 31))
    sheet.text(62, 38, "A clamp rubs on the wheel")
    sheet.line([90, 90], [26.2, 35])
    sheet.box(84, 32.5, 12, 4, "Load cell")
    sheet.guide([62, 62], [27, 13])
    sheet.guide([90, 90], [27, 13])
    sheet.length((62, 14.5), (90, 14.5), "arm", (76, 16.5))
    sheet.text(76, 7, "Torque = force × arm\nThe cell pulls at right angles to the arm")


def weight_lift(sheet: Sheet) -> None:
    sheet.water(2, 76, 18, 2.5)
    sheet.line([2, 76], [18, 18], SURFACE, 0.8, "--")
    x = np.linspace(32, 68, 200)
    sheet.line(x, 18 + 4 * np.cos(2 * np.pi * (x - 38) / 22), "#c99a1c", 6)
    sheet.line([30, 72], [18, 18], width=2.5)
    sheet.text(49, 9.5, "Helical rotor")
    sheet.length((38, 25.5), (60, 25.5), "rotor_pitch", (49, 27.5))
    sheet.length((2, 25.5), (26, 25.5), "wavelength", (14, 27.5))
    sheet.guide([26, 26], [18, 25.5])
    sheet.arrow((26, 14), (26, 18), color=MEASURE)
    sheet.text(26, 11, "amplitude:\nlevel to crest", color=MEASURE)
    sheet.length((6, 2), (6, 18), "depth", (7, 7), "left")
    sheet.arrow((4, 35), (14, 35))
    sheet.text(15, 35, "Waves", "left")
    sheet.text(4, 41, "width is the tank's, from wall to wall", "left", MEASURE)
    sheet.box(70, 16, 3, 4)
    sheet.line([71.5, 71.5, 84, 84], [20, 42, 42, 20], width=1)
    sheet.disc(73, 40.5, 1.5)
    sheet.disc(82.5, 40.5, 1.5)
    sheet.text(69.5, 35, "rise_per_turn: the rope\nwound in one turn", "right", MEASURE)
    sheet.box(80, 15, 8, 5, fill=PART)
    sheet.text(84, 17.5, "mass", color=MEASURE)
    for height in (20, 35):
        sheet.guide([84, 93], [height, height])
    sheet.length((91, 20), (91, 35), "rise", (92, 27.5), "left")


def linear_generator(sheet: Sheet) -> None:
    sheet.water(2, 98, 20, 1.5, 32)
    sheet.box(36, 8, 24, 30, fill="white")
    sheet.length((36, 5), (60, 5), "width, at the waterline", (61, 5), "left")
    zigzag = np.linspace(38, 26, 13)
    sheet.axes.plot(48 + np.array([0, *[1.5, -1.5] * 5, 1.5, 0]), zigzag, color=INK, zorder=3)
    sheet.box(45.5, 19, 5, 7, fill=PART)
    for left in (42, 52):
        sheet.box(left, 17, 2, 11, fill="#d9905b")
    for words, x, y in (("Spring", 46, 34), ("Coil", 42, 27), ("Magnet", 47, 14)):
        sheet.text(29, y, words, "right")
        sheet.arrow((30, y), (x, max(y, 19)), "-")
    sheet.box(45.5, 9.5, 5, 1.2, fill=INK)
    sheet.length((57, 10.7), (57, 19), "travel_limit: from rest to an end stop", (61, 13.5), "left")
    for start, height in ((27.5, 39), (24, 27)):
        sheet.axes.plot([54, 64, 64, 76], [start, start, height, height], color=INK, lw=1.2, zorder=3)
    sheet.line([76, 76], [27, 39], width=1.2)
    sheet.box(74.5, 29.5, 3, 7)
    sheet.text(79, 35, "load, in ohms", "left", MEASURE)
    sheet.text(79, 31, "Measure the\nvoltage across it", "left")
    sheet.line([12, 12], [14, 30], width=3)
    sheet.text(12, 32.5, "Wave probe")
    sheet.length((5, 2), (5, 20), "depth", (6, 8), "left")


def wave_probes(sheet: Sheet) -> None:
    sheet.water(2, 98, 15, 1.5, 20)
    sheet.axes.add_patch(Polygon([(2, 24), (10, 24), (2, 8)], facecolor=METAL, edgecolor=INK, zorder=3))
    sheet.axes.add_patch(Polygon([(80, 2), (98, 2), (98, 19)], facecolor=METAL, edgecolor=INK, zorder=3))
    sheet.text(6, 26, "Wedge")
    sheet.text(93, 6, "Beach")
    sheet.length((17, 2), (17, 15), "depth", (18, 7), "left")
    sheet.length((9, 21), (32, 21), "probe_distance", (21, 23))
    for number, x in enumerate((32, 38, 49, 76), 1):
        sheet.line([x, x], [10, 24], width=3)
        sheet.text(x, 7.5, str(number))
    sheet.text(43, 4.3, "Probes")
    sheet.box(59, 12, 10, 6, "Device", PART)
    sheet.guide([32, 32], [24, 39])
    for x, height in ((38, 26.5), (49, 29.5), (76, 32.5)):
        sheet.guide([x, x], [24, height])
        sheet.arrow((32, height), (x, height), color=MEASURE)
    sheet.text(31, 31, "probe_positions,\nhere from probe 1", "right", MEASURE)
    sheet.guide([64, 64], [18, 37])
    sheet.arrow((32, 37), (64, 37), color=MEASURE)
    sheet.text(65, 37, "device_position", "left", MEASURE)


def wiring(sheet: Sheet) -> None:
    red, black, green, grey = "#c62828", INK, "#2e7d32", "#7a828c"

    def wire(left: float, right: float, y: float, left_pin: str, right_pin: str, color: str) -> None:
        sheet.line([left, right], [y, y], color, 2.5)
        sheet.text(left - 0.7, y, left_pin, "right")
        sheet.text(right + 0.7, y, right_pin, "left")

    sheet.box(2, 29, 14, 18, fill=PART)
    sheet.text(9, 49, "Load cell")
    sheet.box(28, 29, 20, 18, fill="white")
    sheet.text(38, 49, "HX711 amplifier")
    sheet.box(24, 4, 24, 18, fill="white")
    sheet.text(36, 24, "Quadrature encoder")
    sheet.box(64, 4, 22, 43, fill=WATER)
    sheet.text(75, 49, "Arduino Uno or Nano")
    cell = (("red", "E+", red), ("black", "E−", black), ("green", "A+", green), ("white", "A−", grey))
    amplifier = (("VCC", "5V", red), ("GND", "GND", black), ("DT", "D4", SURFACE), ("SCK", "D5", MEASURE))
    encoder = (("VCC", "5V", red), ("GND", "GND", black), ("A", "D2", SURFACE), ("B", "D3", MEASURE))
    for left, right, top, wires in ((16, 28, 44, cell), (48, 64, 44, amplifier), (48, 64, 19, encoder)):
        for index, pins in enumerate(wires):
            wire(left, right, top - 4 * index, *pins)
    wire(86, 98, 25, "USB", "", grey)
    sheet.text(93, 30, "To the\ncomputer")


DRAWINGS = {
    "prony-brake": (prony_brake, 47),
    "weight-lift": (weight_lift, 45),
    "linear-generator": (linear_generator, 42),
    "wave-probes": (wave_probes, 41),
    "wiring": (wiring, 52),
}

if __name__ == "__main__":
    for name, (draw, height) in DRAWINGS.items():
        with drawing(name, height) as sheet:
            draw(sheet)

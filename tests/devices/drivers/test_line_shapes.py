"""The shapes in which real instruments print, read live and from a saved log."""

import random

import numpy as np
import pytest

from support.drivers import from_log, live

LOADS = [12.5, 13.25, -1.5, 0.75, 48.0, -20.25, 7.0, 9.5, -1234.5]
ESP32 = (
    "ets Jun  8 2016 00:22:57\r\n\r\nrst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\n"
    "configsip: 0, SPIWP:0xee\r\nclk_drv:0x00,q_drv:0x00,d_drv:0x00\r\nmode:DIO, clock div:2\r\n"
    "load:0x3fff0030,len:1184\r\nload:0x40078000,len:13232\r\nho 0 tail 12 room 4\r\nentry 0x400805e4\r\n"
    "I (27) boot: chip revision: 3\r\nI (31) boot.esp32: SPI Speed      : 40MHz\r\n"
)

# What is printed for each reading, then the columns of the load and of the speed.
SHAPES = [
    ("{load}", "1", None),
    ("{load},{speed}", "1", "2"),
    ("{load:9.2f} {speed:5}", "1", "2"),
    ("{load:e}\t{speed}\t", "1", "2"),
    ("{load};{speed};", "1", "2"),
    ("{load} | {speed}", "1", "2"),
    ("{load}:{speed}", "1", "2"),
    ("{load}/{speed}", "1", "2"),
    ("{load} - {speed}", "1", "2"),
    ("({load}, {speed})", "1", "2"),
    ("[{load}, {speed}]", "1", "2"),
    ("<{load},{speed}>", "1", "2"),
    ("/*{load},{speed}*/", "1", "2"),
    ("#{load}#{speed}#", "1", "2"),
    ('"{load}","{speed}"', "1", "2"),
    ("${load} {speed};", "1", "2"),
    ("$LOAD,{load},{speed}*{speed:02X}", "1", "2"),
    ("DATA,TIME,{load},{speed}", "1", "2"),
    ("0{load:+}{speed:+}", "2", "3"),
    ("{ms},{load:.2f},kg,{speed},", "2", "3"),
    ("{ms} ms {load} N {speed} rpm", "2", "3"),
    ("{load}N,{speed}rpm", "1", "2"),
    ("{load},{speed},{state}", "1", "2"),
    ("{state},{load},{speed}", "1", "2"),
    ("2024-03-01 9:05:{second},{load},{speed}", "1", "2"),
    ("load:{load},rpm:{speed}", "load", "rpm"),
    ("load = {load}\tspeed = {speed},", "load", "speed"),
    ("Weight: {load:.2f} N  RPM = {speed}", "Weight", "RPM"),
    ("F={load:.2f}N n={speed}rpm", "F", "n"),
    ("F={load:.2f}n={speed}", "F", "n"),
    ("load={load}&rpm={speed}", "load", "rpm"),
    ("one reading:\t{load}\t| average:\t{speed}", "one reading", "average"),
    ("Reading: {load} lbs calibration_factor: {speed}", "Reading", "calibration_factor"),
    ("Load_cell output val: {load}", "Load_cell output val", None),
    (
        "Load_cell 1 output val: {load}    Load_cell 2 output val: {speed}",
        "Load_cell 1 output val",
        "Load_cell 2 output val",
    ),
    ("HX711 reading: {load}", "HX711 reading", None),
    ("Torque (N*m): {load}, Speed [rpm]: {speed}", "Torque (N*m)", "Speed [rpm]"),
    ("Torque: {load} N m Speed: {speed} rev/min", "Torque", "Speed"),
    ("Pin 34: {load} Pin 35: {speed}", "Pin 34", "Pin 35"),
    ("Temp: {speed} *C Load: {load} kg", "Load", "Temp"),
    ("[INFO] load: {load} {state} rpm: {speed}", "load", "rpm"),
    ("pump: {state} load: {load} rpm: {speed}", "load", "rpm"),
    ("[{ms}] load: {load}", "load", None),
    ("\x1b[0;32mI ({ms}) scale: load={load} rpm={speed}\x1b[0m", "load", "rpm"),
    ("load:{load},rpm:{speed},temp:nan", "load", "rpm"),
    ("Сила: {load} Н, обороты: {speed}", "Сила", "обороты"),
    ("Weight: {sign} {size} g", "Weight", None),
    ("Sample {n}: {load}", "2", None),
    ("Load\t{load}\tRPM\t{speed}", "Load", "RPM"),
    ("Load,{load},RPM,{speed}", "Load", "RPM"),
    ("Force {load} N Speed {speed} rpm", "Force", "Speed"),
    ("Load - {load}", "Load", None),
    ("Load -> {load}", "Load", None),
    ("L{load} R{speed}", "L", "R"),
    ("The load is now {load} grams", "1", None),
    ('{{"load":{load},"rpm":{speed}}}', "load", "rpm"),
    ("{{'load': {load}, 'rpm': {speed}, 'state': '{state}'}}", "load", "rpm"),
    ('{{"cell":{{"value":{load},"unit":"N"}},"shaft":{{"value":"{speed}"}}}}', "cell.value", "shaft.value"),
    ('{{"id":"A7","data":[{load},{speed}],"temp":null}}', "data.1", "data.2"),
    (">load:{load}\n>rpm:{speed}", "load", "rpm"),
    ("flow speed: 1.1\nspeed: {speed}\nload: {load}\n-----", "load", "speed"),
    ("Load {load}\nRPM {speed}\n", "Load", "RPM"),
    ("Gross {speed} kg\nNet {load} kg\nTare 1 kg", "Net", "Gross"),
    ("Load:\n{load}\nRPM:\n{speed}", "Load", "RPM"),
    ("{load} N\n{speed} rpm", "1", "2"),
    ("{load:.2f} lbF", "1", None),  # Mark-10
    ("{load:+07.2f}NTO", "1", None),  # Imada
    ("NA{load:+07.2f}", "NA", None),  # Shimpo
    ("{stable},{load:+09.2f}  g", "1", None),  # A&D
    ("{stable},GS,{sign}{size:7.2f}kg", "1", None),
    ("{load:11.2f}     g {doubt} N", "1", None),  # Ohaus
    ("S {dynamic} {load:10.2f} g", "1", None),  # Mettler Toledo
    ("{minus}{size:10.2f} {unit_if_stable}", "1", None),  # Kern
    ("{sign}{size:9.2f} {unit_if_stable}", "1", None),  # Sartorius, 16 characters
    ("N     {sign}{size:9.2f} {unit_if_stable}", "N", None),  # and 22
    ("\x02{minus}{size:7.2f} kg\x03", "1", None),
    ("{size:8.2f}{minus} kg", "1", None),
]
OPENINGS = [
    "",
    "Ready\r\n",
    "HX711 scale demo v1.2\r\nOffset: 8342\r\nReadings:\r\n",
    "Zero factor:\r\n8421337\r\nReadings:\r\n",
    "Zero factor:\r\n8421337\r\n",
    "Taring...\r\n8421337\r\nDone.\r\n",
    "Starting in\r\n3\r\n2\r\n1\r\nGo!\r\n",
    "Found 2 sensors on 3 pins\r\nPlace 500 g on the scale\r\nPlace 500 g on the scale\r\n",
    "Known mass in g\r\n500\r\nNew calibration value\r\n696.5\r\n",
    ESP32 * 2,
]


def printed(form, loads, end="\r\n"):
    return "".join(
        form.format(
            load=load,
            size=abs(load),
            sign="-" if load < 0 else "+",
            minus="-" if load < 0 else " ",
            speed=30 + n % 5,
            n=n,
            ms=25 * n,
            second=n % 60,
            state=("OK", "HIGH", "OK", "LOW")[n % 4],
            stable=("ST", "ST", "US")[n % 3],
            dynamic="SSD"[n % 3],
            doubt="  ?"[n % 3],
            unit_if_stable=("g  ", "g  ", "   ")[n % 3],
        )
        + end
        for n, load in enumerate(loads)
    )


def known(values):
    return list(values[~np.isnan(values)])


def check(text, loads, load, speed, cuts=None):
    columns = live(text, cuts=cuts).columns
    speeds = [30 + n % 5 for n in range(len(loads))]
    assert known(columns[load]) == loads
    assert speed is None or known(columns[speed]) == speeds
    logged = [known(column.values) for column in from_log(text).datasets[0].columns]
    assert loads in logged
    assert speed is None or speeds in logged


@pytest.mark.parametrize(("form", "load", "speed"), SHAPES, ids=[ascii(form) for form, *_ in SHAPES])
def test_each_shape_is_read_live_and_from_a_log(form, load, speed):
    check(printed(form, LOADS * 5), LOADS * 5, load, speed)


@pytest.mark.parametrize("opening", OPENINGS, ids=range(len(OPENINGS)))
@pytest.mark.parametrize("shape", [SHAPES[0], SHAPES[1], ("load: {load}", "load", None)], ids=range(3))
def test_start_up_text_gives_no_row(opening, shape):
    text = opening + printed(shape[0], LOADS * 5)
    check(text, LOADS * 5, *shape[1:])
    assert live(text).rows == 45


def random_shape(rng):
    """A made-up way to print a load and a speed."""
    labels = rng.sample(["F", "load", "Load cell", "a0", "ch_2", "RPM", "Speed", "x", "Kraft", "W1"], 2)
    joiner = rng.choice([None, None, ":", ": ", "=", " = ", ":\t"])
    between = rng.choice([",", ", ", ";", "\t", " | ", " ", "   ", *["\n"] * bool(joiner)])
    load = rng.choice(["{load}", "{load:+}", "{load:10.3f}", "{load:.6e}", "{sign}{size:10.3f}"])
    fields = [
        load + rng.choice(["", "", "N", " N", " kg", " mV"]),
        "{speed}" + rng.choice(["", " Hz", "rpm"]),
    ]
    if joiner:
        fields = [label + joiner + field for label, field in zip(labels, fields, strict=True)]
    left, right = rng.choice([("", "")] * 3 + [("(", ")"), ("<", ">"), ("[", "]"), ("/*", "*/"), ("", ",")])
    return left + between.join(fields) + right, *(labels if joiner else "12")


def check_seed(seed):
    rng = random.Random(seed)
    form, load, speed = rng.choice(SHAPES) if seed % 2 else random_shape(rng)
    loads = [rng.choice([1, -1]) * rng.randrange(1, 10 ** rng.randint(2, 6)) / 100 for _ in range(60)]
    text = rng.choice(OPENINGS) + printed(form, loads, rng.choice(["\n", "\r\n", "\r", "\n\r"]))
    cuts = sorted(rng.randrange(len(text)) for _ in range(rng.choice([0, 5, 300])))
    check(text, loads, load, speed, cuts)


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_random_readings_in_random_shapes_cut_anywhere(first):
    for seed in range(first, first + 30):
        check_seed(seed)

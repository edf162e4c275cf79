import math
import pickle

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fields import Field, find, labelled
from flumebench.analysis.core.results import Table
from flumebench.analysis.core.uncertainty import Uncertain, rounded
from flumebench.analysis.exports.spreadsheet import cells
from flumebench.analysis.storage.naming import file_name

ARM = Field("arm", "Arm", "m", positive=True)


@pytest.mark.parametrize(
    ("text", "value", "u95"),
    [
        ("0.0762", 0.0762, 0),
        ("3 in", 0.0762, 0),
        ("3in", 0.0762, 0),
        ("1e-1", 0.1, 0),
        ("0.295 +- 0.002 m", 0.295, 0.002),
        ("295 ± 2 mm", 0.295, 0.002),
        ("1 ft +/- 1 mm", 0.3048, 0.001),
        ("2 m +- 1%", 2, 0.02),
    ],
)
def test_a_value_is_si_or_has_a_unit_and_may_have_an_uncertainty(text, value, u95):
    parsed = ARM.parse(text)
    assert (parsed.value, parsed.u95) == pytest.approx((value, u95))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("3 kg", "wrong kind of unit"),
        ("3 furlongz", "not a known unit"),
        ("0,295", "decimals with a point"),
        ("-1", "above zero"),
        ("nan", "not a number"),
        ("1e999", "not a usable number"),
        ("1 +- -2", "cannot be negative"),
        ("2 m**9**9**9", "not a known unit"),
    ],
)
def test_a_bad_value_is_refused_by_name(text, complaint):
    with pytest.raises(InputError, match=f"arm: .*{complaint}"):
        ARM.parse(text)


def test_a_list_takes_the_unit_at_its_end():
    assert Field("x", "X", "m", kind="list").parse("0, 60, 90 cm") == pytest.approx((0, 0.6, 0.9))


def test_what_a_form_shows_reads_back_the_same():
    speed = Field("speed", "Speed", "rad/s", display="rpm")
    shown = speed.editable(Uncertain.stated(math.pi, math.pi / 30, "Speed"))
    assert shown == "30 ± 1"
    assert speed.parse(shown, speed.shown_unit).value == pytest.approx(math.pi)


@pytest.mark.parametrize(
    ("value", "u95", "text"),
    [
        (10.934, 0.412, "10.93 ± 0.41"),
        (1234.5, 99.7, "1230 ± 100"),
        (-0.0001, 0.5, "0.00 ± 0.50"),
        (2.0, 0, "2"),
    ],
)
def test_a_result_is_rounded_to_its_uncertainty(value, u95, text):
    assert rounded(value, u95) == text


def test_numbered_channels_and_unknown_names():
    probes = [Field("probe", "Probe", "m", numbered=True), ARM]
    assert find(probes, "probe12").label == "Probe 12"
    with pytest.raises(InputError, match=r"Did you mean 'arm'.*probe1, probe2, arm"):
        find(probes, "arn")


def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers():
    table = Table("t", "T", [Field("name", "Name"), ARM], [["=1+1", Uncertain.stated(-0.5, 0.1, "Arm")]])
    assert cells(table) == [["Name", "Arm (m)", "u95 of Arm (m)"], ["'=1+1", "-0.5", "0.1"]]


@pytest.mark.parametrize(
    ("text", "name"), [("../../x", "x"), ("a:b*c?", "a-b-c"), ("CON", "_CON"), ("été", "été")]
)
def test_text_becomes_a_harmless_file_name(text, name):
    assert file_name(text) == name


def test_a_force_is_no_mass_although_a_load_cell_may_read_in_kilograms():
    assert Field("force", "Force", "N").parse("1 kg").value == pytest.approx(9.80665)
    with pytest.raises(InputError, match="wrong kind of unit"):
        Field("mass", "Mass", "kg").parse("1 N")


@pytest.mark.parametrize(
    ("field", "value", "u95", "text", "in_a_column"),
    [
        (Field("f", "F", "N"), 1.2e-5, 0, "12 µN", "1.2e-05"),
        (Field("t", "T", "N*m"), -2.4e-5, 2.1e-5, "-24 ± 21 µN·m", "(-2.4 ± 2.1)e-05"),
        (Field("p", "P", "W", display="mW"), 1.04e-8, 1e-9, "10.4 ± 1.0 nW", "(1.04 ± 0.10)e-05"),
        (Field("s", "S"), 9.5213e-6, 4.1e-9, "(9.5213 ± 0.0041)e-06", "(9.5213 ± 0.0041)e-06"),
        (Field("f", "F", "N", display="lbf"), 4.448222e-5, 0, "1e-05 lbf", "1e-05"),
        (Field("r", "R"), 0.079975, 3.6e-5, "0.079975 ± 0.000036", "0.079975 ± 0.000036"),
    ],
)
def test_a_small_number_has_no_row_of_zeros(field, value, u95, text, in_a_column):
    number = Uncertain.stated(value, u95, "Stated")
    assert (field.format(number), field.format(number, unit=False)) == (text, in_a_column)


def test_a_refused_value_has_a_name_for_commands_and_a_label_for_the_window():
    with pytest.raises(InputError) as refusal:
        Field("flow_speed", "Flow speed", "m/s", positive=True).parse("-1")
    error = pickle.loads(pickle.dumps(refusal.value))  # as a script's worker process hands it back
    assert str(error).startswith("flow_speed: -1 m/s")
    assert labelled(error).startswith("Flow speed: -1 m/s")

"""The layouts of instruments and lab programs."""

import gzip
import io
import tarfile

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from support.datasets import codes, only, plain, table
from support.layouts import CMBL, LAYOUTS, LVM, SEGMENT


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(read, name):
    text, expected = LAYOUTS[name]
    dataset = only(read(text))
    heading, values = list(table(dataset).items())[-1]
    assert (heading, values, plain(dataset.time)) == expected


@pytest.mark.parametrize(
    "header",
    [
        "A: Time (s),A: Force (N),B: Time (s),B: Force (N)",
        "Time (s) Run #1,Force (N) Run #1,Time (s) Run #2,Force (N) Run #2",
        "Time (s) Light,Force (N) Light,Time (s) Heavy,Force (N) Heavy",
        "Run #1,,Run #2,\nTime (s),Force (N),Time (s),Force (N)",
        "Time (s),Force (N),Time (s),Force (N)",
    ],
)
def test_runs_side_by_side(read, header):
    first, second = read(f"{header}\n0,1.5,0,4.5\n1,2.5,2,5.5\n,,4,6.5\n").datasets
    assert table(first) == {"Time (s)": [0, 1], "Force (N)": [1.5, 2.5]}
    assert table(second) == {"Time (s)": [0, 2, 4], "Force (N)": [4.5, 5.5, 6.5]}


def test_runs_that_share_a_time_column(read):
    first, second = read(
        "Time (s) Auto,Force (N) Run #1,Force (N) Run #2\n0,1.5,4.5\n1,2.5,5.5\n2,,6.5\n"
    ).datasets
    assert table(first) == {"Time (s)": [0, 1], "Force (N)": [1.5, 2.5]}
    assert (second.name, plain(second.time)) == ("Run #2", [0, 1, 2])


def test_packed_vernier_files(read):
    buffer, member = io.BytesIO(), tarfile.TarInfo("vstudm/data.udm")
    member.size = len(CMBL)
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.addfile(member, io.BytesIO(CMBL.encode()))
    for packed in (buffer.getvalue(), gzip.compress(CMBL.encode())):
        assert table(only(read(packed)))["Force (N)"] == [None, 2.5, 3.5]


def test_lvm_segments_far_apart_are_separate_records(read):
    text = f"{LVM.format('No')}{SEGMENT.format('00,0')}\t1,5\n\t2,5\n{SEGMENT.format('50,0')}\t3,5\n\t4,5\n"
    assert [table(each)["Bridge (Volts)"] for each in read(text).datasets] == [[1.5, 2.5], [3.5, 4.5]]


def tdms(*channels):
    buffer = io.BytesIO()
    with TdmsWriter(buffer) as writer:
        writer.write_segment(
            [
                ChannelObject(
                    "Group", name, np.array(values, float), {"wf_increment": step, "unit_string": "N"}
                )
                for name, values, step in channels
            ]
        )
    return buffer.getvalue()


def test_tdms_channels_keep_their_own_rates(read):
    dataset = only(read(tdms(("fast", [1, 2, 3, 4], 0.5), ("slow", [5, 6], 1.0))))
    assert table(dataset) == {"fast (N)": [1, 2, 3, 4], "slow (N)": [5, None, 6, None]}
    assert plain(dataset.time) == [0, 0.5, 1, 1.5]


def test_tdms_channels_of_one_length_keep_their_own_rates_too(read):
    dataset = only(read(tdms(("a", [1, 2], 0.5), ("b", [3, 4], 0.1))))
    assert table(dataset) == {"a (N)": [1, None, 2], "b (N)": [3, 4, None]}
    assert plain(dataset.time) == [0, 0.1, 0.5]


def test_labviews_default_interval_is_settled_by_the_rate(read):
    data = tdms(("a", [1, 2], 0.5), ("b", [3, 4], 1.0))
    (finding,) = read(data).warnings
    assert (finding.verdict, str(finding)[-18:]) == ("doubtful", "Use --set rate=HZ.")
    assert (plain(only(read(data, rate=4)).time), codes(read(data, rate=4))) == ([0, 0.25], [])


@pytest.mark.parametrize(
    "later", [{"wf_start_offset": 0.25}, {"wf_start_time": np.datetime64("2024-03-05T10:00:00.250000")}]
)
@pytest.mark.parametrize("rate", [None, 2])
def test_tdms_channels_keep_their_own_starts(read, later, rate):
    first = {"wf_increment": 0.5, "wf_start_time": np.datetime64("2024-03-05T10:00:00.000000")}
    with TdmsWriter(buffer := io.BytesIO()) as writer:
        writer.write_segment(
            [
                ChannelObject("Group", "a", np.array([1.0, 2]), first),
                ChannelObject("Group", "b", np.array([3.0, 4]), first | later),
            ]
        )
    dataset = only(read(buffer.getvalue(), rate=rate))
    assert table(dataset) == {"a ()": [1, None, 2, None], "b ()": [None, 3, None, 4]}
    assert plain(dataset.time) == [0, 0.25, 0.5, 0.75]


def test_a_gambl_whose_tar_header_has_no_mark(read):
    member = tarfile.TarInfo("vstudm/data.udm")
    member.size = len(CMBL.encode())
    header = bytearray(member.tobuf(tarfile.USTAR_FORMAT))
    header[257:265], header[148:156] = bytes(8), b" " * 8
    header[148:156] = b"%06o\0 " % sum(header)
    assert table(only(read(bytes(header) + CMBL.encode() + bytes(1536)))) == table(only(read(CMBL)))


def test_a_tdms_file_cut_short_says_so(read):
    contents = read(tdms(("a", range(100), 0.5))[:-80])
    assert table(only(contents))["a (N)"] == list(range(90))
    assert codes(contents) == ["truncated"]

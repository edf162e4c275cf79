import pytest


@pytest.mark.parametrize("cell", ["1,125 N", "−1,125", "(1,125)"])
def test_a_mark_that_may_be_for_thousands_is_asked_about_however_the_number_is_dressed(cli, tmp_path, cell):
    (tmp_path / "a.csv").write_text(f"Time (s);Force\n1;{cell}\n2;{cell}\n3;{cell}\n", encoding="utf-8")
    outcome = cli("inspect", tmp_path / "a.csv")
    assert outcome.status == 2
    assert "decimal_mark" in outcome.err


def test_commas_beside_decimal_points_are_thousands_and_it_says_so(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Time (s);Force (N)\n0.5;1,125\n1.0;1,125\n1.5;1,125\n")
    found = cli("inspect", tmp_path / "a.csv", "--json").json
    assert found["datasets"][0]["columns"][1]["mean"] == 1125
    assert "thousands" in [each["code"] for each in found["warnings"]]

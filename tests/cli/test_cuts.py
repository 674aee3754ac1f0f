import pytest


@pytest.fixture
def day(cli, tmp_path):
    cli("generate", "--flights", 120, "--out", tmp_path / "day")
    return tmp_path / "day"


def test_a_cut_that_lacks_its_percent_sign_gets_a_warning(cli, day, tmp_path):
    done = cli("rbs", day, "--cut", "ORD:arrival=60@18:00/4h", "--out", tmp_path / "out")
    assert done.exit_code == 0
    assert "raises ORD:arrival" in done.stderr


def test_a_revision_says_which_cut_it_lifts(cli, day, tmp_path):
    first, cut = tmp_path / "first", ("--cut", "ORD:arrival=50%@18:00/4h")
    cli("rbs", day, *cut, "--out", first)
    revise = "revise", day, first / "plan.csv", "--now", "2030-06-01T12:00Z", "--gap", 0.1, "--out", tmp_path / "second"
    assert "assumed at ORD:arrival." in cli(*revise).stdout
    assert "assumed" not in cli(*revise, *cut).stdout

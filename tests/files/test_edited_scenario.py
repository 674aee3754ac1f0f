import pytest

import fairsky


def test_a_scenario_is_replaced_only_until_its_user_edits_it(tmp_path):
    for seed in 0, 1:
        fairsky.save_scenario(fairsky.synthetic_day(seed, 20), tmp_path)
    capacities = tmp_path / "capacities.csv"
    capacities.write_text(edited := capacities.read_text() + "\n")
    with pytest.raises(fairsky.InputError, match=r"capacities\.csv.*edited since"):
        fairsky.save_scenario(fairsky.synthetic_day(2, 20), tmp_path)
    fairsky.save(fairsky.rbs(fairsky.load(tmp_path)), tmp_path)
    assert capacities.read_text() == edited

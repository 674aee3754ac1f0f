import fairsky
from fairsky.files.folder import staged_folder


def test_the_demo_tells_the_whole_story_over_an_earlier_run_and_leaves_a_sound_plan_and_a_report(cli, tmp_path):
    with staged_folder(tmp_path) as earlier:
        (earlier / "report.html").write_text("earlier")
    done = cli("demo", "--out", tmp_path, "--flights", 100)
    assert done.exit_code == 0, done.output
    assert all(f"\n{step}. " in done.stdout for step in range(1, 8)) and "Synthetic day" in done.stdout
    plan = fairsky.load_plan(tmp_path / "result", fairsky.load(tmp_path / "day"))
    assert plan.settings.fairness and plan.cancelled_by and plan.promises.actuals
    assert plan.scenario.max_delay_minutes >= 360 and list(plan.scenario.capacities.rates) == [("ORD", "arrival")]
    delay = 5 * sum(delays[-1] for delays in plan.delays.values() if delays)
    assert done.stdout.split("Revised for more storm")[1].split()[0] == f"{delay:,}"
    assert "Synthetic day" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_demo_leaves_a_stranger_s_report_alone(cli, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert cli("demo", "--out", tmp_path).exit_code == 2
    assert (tmp_path / "report.html").read_text() == "mine"

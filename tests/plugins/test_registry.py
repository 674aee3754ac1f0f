import json
from pathlib import Path

import pytest

import fairsky
from fairsky.domain.errors import PluginError
from fairsky.plugins import hooks
from fairsky.plugins.registry import HOOKS, registry

ROOT = Path(__file__).parents[2]
METRICS = ["airline-delay", "airline-reversal", "overtaking", "reversal", "sector-overtaking", "sector-reversal"]
TESTED_HOOKS = {
    "fairsky_fairness_metrics": "fairness metric",
    "fairsky_trading_models": "trading model",
    "fairsky_uncertainty_sets": "uncertainty set",
}


def source(name, hook="fairsky_fairness_metrics", measure="0.0", formulate="0.0"):
    return f'''
        import sys
        from fairsky.plugins import hookimpl

        class Plugin:
            """A stranger's plugin."""
            name = {name!r}
            def measure(self, plan, scope): return {measure}
            def formulate(self, model, scope): return {formulate}
            def build(self, options, scenario): pass

        @hookimpl
        def {hook}():
            return [Plugin()]
    '''


def test_every_hook_is_loaded_tested_and_documented():
    declared = {name for name in vars(hooks) if name.startswith("fairsky_")}
    manual = "".join(page.read_text() for page in ROOT.glob("docs/plugin*.md"))
    assert declared == set(HOOKS.values()) == set(TESTED_HOOKS)
    assert [name for name in declared if name not in manual] == []


@pytest.mark.parametrize(("hook", "kind"), TESTED_HOOKS.items())
def test_a_plugin_is_found_through_its_entry_point_and_listed_under_its_kind(hook, kind, install, cli):
    install("visitor", source("novel", hook))
    assert registry().get(kind, "novel").name == "novel"
    assert [entry.kind for entry in registry().installed() if entry.name == "novel"] == [kind]
    after_heading = cli("plugins").stdout.partition(f"{kind.capitalize()}s\n")[2]
    assert "novel A stranger's plugin. [visitor]" in " ".join(after_heading.split())


def test_the_built_in_plugins_arrive_through_the_same_hooks():
    ours = {entry.name for entry in registry().installed() if entry.package == "fairsky"}
    assert ours >= {*METRICS, "vossen-ball", "monotone", "weather-front", "scenarios"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("import a_missing_library", "a_missing_library"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (source("x").replace("[Plugin()]", "1 / 0"), "ZeroDivisionError"),
        (source("x").replace("name =", "title ="), "name"),
        (source("x", hook="fairsky_fairness_metric"), "fairsky_fairness_metric"),
        (source(None), "name"),
    ],
    ids=["import", "syntax", "exit", "hook raises", "no name", "misspelt hook", "name is not text"],
)
def test_a_plugin_that_fails_to_load_is_named_and_the_others_still_work(text, cause, install, cli):
    install("broken", text)
    install("sound", source("novel"))
    listing = cli("plugins")
    assert listing.exit_code == 0
    assert "of broken failed to load" in listing.stderr
    assert cause in listing.stderr
    assert all(name in listing.stdout for name in [*METRICS, "novel"])


def test_a_name_already_taken_stays_with_its_owner_and_both_packages_are_named(install, cli):
    install("aaa-usurper", source("reversal"))
    assert "reversal of aaa-usurper is left out: fairsky has taken that name" in cli("plugins").stderr
    assert type(registry().get("fairness metric", "reversal")).__name__ == "Reversal"


def test_asking_for_a_metric_that_failed_to_load_says_why_it_is_missing(install, cli, day, tmp_path):
    install("broken", "import a_missing_library")
    failed = cli("plan", day, "--out", tmp_path / "out", "--fairness", "novel=1")
    assert failed.exit_code == 2
    assert "error: the plugin broken of broken failed to load" in failed.stderr


@pytest.mark.parametrize("method", ["auto", "monolithic"])
@pytest.mark.parametrize(
    "fault",
    [
        {"measure": "1 / 0"},
        {"measure": "float('nan')"},
        {"measure": "sys.exit(0)"},
        {"measure": "1.0", "formulate": "1 / 0"},
        {"measure": "1.0", "formulate": "None"},
    ],
    ids=str,
)
def test_a_plugin_that_raises_in_a_solve_fails_that_solve_alone(fault, method, install, day):
    install("faulty", source("novel", **fault))
    with pytest.raises(PluginError, match="the fairness metric novel"):
        fairsky.plan(fairsky.load(day), fairness={"novel": 1}, method=method, time_limit=20)
    assert fairsky.plan(fairsky.load(day), fairness={"reversal": 1}, method=method).status == "optimal"


def test_a_solve_that_a_plugin_fails_exits_1_and_keeps_the_earlier_result(install, cli, day, tmp_path):
    install("faulty", source("novel", measure="1 / 0"))
    cli("plan", day, "--out", tmp_path / "out")
    earlier = (tmp_path / "out/summary.json").read_text()
    failed = cli("plan", day, "--out", tmp_path / "out", "--fairness", "novel=1")
    assert (failed.exit_code, (tmp_path / "out/summary.json").read_text()) == (1, earlier)
    assert "error: the fairness metric novel failed: ZeroDivisionError" in failed.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--fairness reversals=1", ", ".join(METRICS)),
        ("--fairness reversal=-1", "0 or more, not -1"),
        ("--fairness reversal=nan", "0 or more, not nan"),
        ("--fairness reversal", "write it like reversal=10"),
        ("--fairness reversal=1 --fair-airports ORX", "unknown airport ORX; the nearest name is ORD"),
        ("--fairness sector-reversal=1 --fair-sectors S9", "unknown sector S9"),
    ],
)
def test_bad_fairness_flags_exit_2_and_write_nothing(flags, message, cli, day, tmp_path):
    failed = cli("plan", day, "--out", tmp_path / "out", *flags.split())
    assert (failed.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert message in failed.stderr


def test_the_example_plugin_relieves_the_worst_off_airline(install, cli, day, tmp_path):
    install("fairsky-worst-airline", (ROOT / "plugins/example/fairsky_worst_airline.py").read_text())
    assert cli("plan", day, "--out", tmp_path / "out", "--fairness", "worst-airline=100").exit_code == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert max(fairsky.plan(fairsky.load(day)).plan.airline_costs().values()) == 1
    assert summary["fairness"]["worst-airline"]["figure"] == pytest.approx(0.55)

"""The clients' pages, followed as they are written, on the tests' server in the place of one on the usual port."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import fairsky

ROOT = Path(__file__).parents[2]
NODE = ROOT / "clients/node"
PAGES = {name: (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("airlines", "client", "remote")}
BEFORE_NODE, _, FROM_NODE = PAGES["airlines"].partition("## From Node")


def blocks(text, *kinds):
    return [code for kind, code in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text) if kind in kinds]


@pytest.fixture
def follow(cli, running, monkeypatch, tmp_path):
    """Run shell blocks as somebody who has started the server. `fairsky` runs in this process, which is quicker."""
    monkeypatch.chdir(tmp_path)
    Path("state").mkdir()
    Path("state/authority.token").write_text(running.token)
    monkeypatch.setenv("FAIRSKY_SERVER", running.address)
    monkeypatch.setenv("REPOSITORY", str(ROOT))

    def run(command):
        if captured := re.fullmatch(r"(\w+)=\$\((.*)\)", command):
            command = f"export {captured[1]}={run(captured[2])}"
        match shlex.split(os.path.expandvars(command), comments=True):
            case ["export", setting]:
                monkeypatch.setenv(*setting.split("="))
            case ["fairsky", "serve", *_]:
                pass
            case ["fairsky", *words]:
                done = cli(*words)
                assert done.exit_code == 0, done.output
                return done.stdout
            case _:
                subprocess.run(["bash", "-c", command], check=True)
        return ""

    return lambda script: "".join(map(run, re.findall(r"(?m)^(?:.*<<EOF\n(?s:.*?)\nEOF|.+)$", script)))


def test_the_shell_and_python_print_what_the_guide_shows(follow, capsys):
    printed = follow("".join(blocks(BEFORE_NODE, "sh")))
    exec(*blocks(BEFORE_NODE, "python"), {})
    printed += capsys.readouterr().out
    assert [shown for shown in blocks(BEFORE_NODE, "text") if shown.rstrip() not in printed] == []


def test_the_authority_s_page_runs_a_day(follow):
    printed = follow("".join(blocks(PAGES["remote"], "sh")))
    assert all(action in printed for action in ("RationBySchedule", "Optimize", "ReviseProgram", "Deleted storm"))
    assert fairsky.load_plan("result").settings.fairness == {"reversal": 1}


def test_the_client_s_page_plans_a_day_and_watches_it(follow, running, queue_day):
    shutil.copytree(queue_day, "day")
    names = {}
    exec("".join(blocks(PAGES["client"], "python")).replace("127.0.0.1:50051", running.address), names)
    assert len(names["late"]) == 3
    assert fairsky.load_plan("result").cost == pytest.approx(names["done"].results[0].objective)


@pytest.mark.skipif(not (NODE / "node_modules").is_dir(), reason="needs `npm install --prefix clients/node`")
def test_the_node_airline_type_checks_reads_its_slots_offers_and_watches_the_trade_clear(follow, name):
    subprocess.run(["npm", "run", "--silent", "build"], cwd=NODE, check=True)
    shell = blocks(BEFORE_NODE, "sh")
    follow("".join([*shell[:3], shell[-1]]).replace("today", f"{name}-1").replace("again", name))
    exec(blocks(BEFORE_NODE, "python")[0].replace("again", name), {})
    trade, clear = (code.replace("again", name) for code in blocks(FROM_NODE, "sh"))
    with subprocess.Popen(["bash", "-c", trade.rstrip().removesuffix("&")], stdout=subprocess.PIPE, text=True) as node:
        try:
            before = "".join(node.stdout.readline() for _ in range(4))
            assert "ORD.011215A  2030-06-01T12:15Z  BIRCH1" in before and "took the offer" in before
            follow(clear)
            after = node.communicate(timeout=60)[0]
        finally:
            node.kill()
    assert node.returncode == 0
    assert blocks(FROM_NODE, "text")[0] in after and "ORD.011200A  2030-06-01T12:00Z  BIRCH1" in after

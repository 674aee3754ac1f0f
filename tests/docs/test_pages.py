"""The manual's examples run, and what it points at exists."""

import re
import sys
from pathlib import Path
from types import ModuleType
from urllib.parse import unquote

import pytest

from fairsky.files.day.scenario import save_scenario
from fairsky.importers.synthetic import synthetic_day
from fairsky.plugins.registry import registry
from tests.docs.public_api import commands, flags

ROOT = Path(__file__).parents[2]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("clients/*/README.md")])
FENCE = re.compile(r"^(?P<skip> *<!-- not run -->\n+)?(?P<indent> *)```(?P<kind>\w*)\n(?P<code>.*?)^ *```", re.M | re.S)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def read(page):
    return page.read_text(encoding="utf-8")


def examples(text):
    """The Python blocks to run, each padded so that a traceback gives the page's own line numbers."""
    return [
        "\n" * text.count("\n", 0, block.start("code")) + re.sub(f"(?m)^{block['indent']}", "", block["code"])
        for block in FENCE.finditer(text)
        if block["kind"] == "python" and not block["skip"]
    ]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", read(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(page):
    prose = re.sub(r"`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]*\$", "", FENCE.sub("", read(page)), flags=re.S)
    for link in re.findall(r"""(?:\]\(|(?:src|href)=")([^)"\s]+)""", prose):
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = unquote(link).partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
                yield link


def unknown_words(text):
    """The commands, flags and make targets in the shell blocks that do not exist."""
    script = "".join(block["code"] for block in FENCE.finditer(text) if block["kind"] == "sh")
    script = re.sub(r"(?m)(^|\s)#.*", "", script).replace("\\\n", " ")
    known, targets = commands(), re.findall(r"(?m)^([\w-]+):", read(ROOT / "Makefile"))
    yield from (f"make {target}" for target in re.findall(r"\bmake ([a-z][\w-]*)", script) if target not in targets)
    for line in re.findall(r"(?m)(?:^|[(;&|]|-m )[ $]*(?:\w+=\S* +)*(?:\S*/)?fairsky +([^\n;&)]*)", script):
        path, words = "fairsky", re.split(r" \| ", line)[0].split()
        while words:
            word = words.pop(0).strip("[]")
            if re.match(r"--?[a-z]", word):
                flag = word.partition("=")[0]
                option = next((p for p in known[path].params if flag in p.opts + p.secondary_opts), None)
                if flag not in [*flags(known[path]), "--help", "-h"]:
                    yield f"{path} {flag}"
                words = words[1:] if option and not option.is_flag and "=" not in word else words
            elif f"{path} {word}" in known:
                path += f" {word}"
            elif hasattr(known[path], "list_commands") and word.islower():
                yield f"{path} {word}"
                break


@each([page for page in PAGES if examples(read(page))])
def test_the_python_examples_run(page, tmp_path, monkeypatch, request):
    save_scenario(synthetic_day(flights=120), tmp_path / "day")
    module = ModuleType("manual_page")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.chdir(tmp_path)
    request.addfinalizer(registry.cache_clear)
    for example in examples(read(page)):
        exec(compile(example, page, "exec"), vars(module))


@each(PAGES)
def test_relative_links_lead_somewhere(page):
    assert list(dead_links(page)) == []


@each(PAGES)
def test_the_commands_and_flags_in_shell_blocks_exist(page):
    assert list(unknown_words(read(page))) == []


def test_a_faulty_page_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A title\n[here](#a-title) [lost](lost.md) [nowhere](page.md#nowhere)\n"
        "```sh\nfairsky plan day --out result \\\n  --speed 9  # --comment\nX=1 fairsky fly && make tea\n```\n"
        "<!-- not run -->\n```python\nskipped\n```\n```python\nrun\n```\n"
    )
    assert list(dead_links(page)) == ["lost.md", "page.md#nowhere"]
    assert list(unknown_words(read(page))) == ["make tea", "fairsky plan --speed", "fairsky fly"]
    assert examples(read(page)) == ["\n" * 12 + "run\n"]

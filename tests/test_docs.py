"""The manual: its studies and scripts run, its links and tests exist, and it stays short."""

import json
import re
import runpy
import tomllib
from pathlib import Path

import jsonschema
import pytest

import fracspan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The plugins of that page must be installed first: test_plugin_tutorial, test_outside_bridge and test_outside_stages.
PLAIN_PAGES = [page for page in PAGES if page.name != "plugins.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def toml_blocks(*, whole):
    """A block that starts with a title is a whole study. Any other is a part of one."""
    return [
        pytest.param(page, text, id=f"{page.stem}-{number}")
        for page in PLAIN_PAGES
        for number, text in enumerate(blocks(page, "toml"), 1)
        if text.startswith("title") == whole
    ]


def with_nothing_required(schema):
    if isinstance(schema, list):
        return [with_nothing_required(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    return {
        key: inner if key == "if" else with_nothing_required(inner)
        for key, inner in schema.items()
        if key != "required"
    }


@pytest.fixture(scope="module")
def part_of_a_study():
    return jsonschema.Draft202012Validator(with_nothing_required(fracspan.study_schema()))


@pytest.mark.parametrize(("page", "text"), toml_blocks(whole=True))
def test_a_study_runs_as_written(page, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"fracspan init \S+ --example ([\w-]+)", page.read_text("utf-8")):
        fracspan.init(f"{example}.toml", example)  # for its data files
    for geometry in blocks(page, "geo"):
        Path(geometry.split()[1]).write_text(geometry, "utf-8")  # its first line names it
    Path("study.toml").write_text(text, "utf-8")
    finished = fracspan.run("study.toml", "out")
    assert finished.answers
    if page.parent.name == "tutorials":
        assert set(re.findall(r"`(\w+\.(?:csv|vtu))`", page.read_text("utf-8"))) <= set(finished.summary["files"])


@pytest.mark.parametrize(("page", "text"), toml_blocks(whole=False))
def test_a_part_of_a_study_has_real_keys(page, text, part_of_a_study):
    part_of_a_study.validate(json.loads(json.dumps(tomllib.loads(text), default=str)))  # dates as text


@pytest.mark.parametrize("part", [{"life": {"initial_sise": "2 mm"}}, {"traffic": {"adtt": True}}, {"lives": {}}])
def test_a_wrong_part_would_be_noticed(part, part_of_a_study):
    assert not part_of_a_study.is_valid(part)


@pytest.mark.parametrize("page", [page for page in PLAIN_PAGES if blocks(page, "python")], ids=lambda page: page.stem)
def test_the_scripts_of_a_page_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("page.py").write_text("".join(blocks(page, "python")), "utf-8")
    runpy.run_path("page.py")
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_each_verified_capability_names_a_test_that_exists():
    rows = re.findall(r"(?m)^\|.*\|([^|]*`[^|]*)\|$", (ROOT / "docs/verification.md").read_text("utf-8"))
    known = {path.stem.partition("_")[2] for path in (*ROOT.glob("tests/**/test_*.py"), *ROOT.glob("benchmarks/*.py"))}
    known |= {*fracspan.example_names(), "benchmarks/weld_tests.py"}
    named = {name for row in rows for name in re.findall(r"`([^`]+)`", row)}
    assert named
    assert named - known == set()


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES if page.name != "keys.md") <= 42_000

import re
import runpy
from pathlib import Path

import pytest

import fracspan

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("name", ["k-curve", "redundancy", "scheduling"])
def test_a_tutorial_runs_as_written(name, tmp_path, monkeypatch):
    page = (ROOT / "docs/tutorials" / f"{name}.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], "utf-8")
    for geometry, file in re.findall(r"```geo\n(// (\S+)\n.*?)```", page, re.DOTALL):
        (tmp_path / file).write_text(geometry, "utf-8")
    finished = fracspan.run("study.toml", "out")
    assert finished.answers
    assert set(re.findall(r"`(\w+\.(?:csv|vtu))`", page)) <= set(finished.summary["files"])


def test_the_python_page_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs/python.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), "utf-8")
    assert runpy.run_path("example.py")["curve"]["K_I [MPa*m^0.5]"].max() > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []

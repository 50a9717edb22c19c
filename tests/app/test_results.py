import base64
import csv
import ctypes.util
import io
import json
import math
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from scipy import stats

import fracspan
from fracspan._presentation import Sheet
from fracspan._storage.csv_files import csv_text


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_whole_chain_gives_the_closed_form(table_study):
    # With Y = 1 and m = 3, N = 2 (a0^-1/2 - ac^-1/2) / (C S^3 pi^1.5), and ln C is normal.
    sigma = math.sqrt(math.log(1.16))
    median = 2 * (0.002**-0.5 - 0.1**-0.5) / (9e-12 * math.exp(-(sigma**2) / 2) * 40**3 * math.pi**1.5)
    found = fracspan.run(table_study).summary["reliability"]
    assert found["median_cycles"] == pytest.approx(median, rel=0.005)
    assert found["pf"] == pytest.approx(stats.norm.cdf(math.log(30 * 365e3 / median) / sigma), rel=0.02)


def test_a_rerun_writes_the_same_bytes_and_display_units_change_no_result(table_study, tmp_path):
    first, second = (fracspan.run(table_study, tmp_path / name) for name in "ab")
    assert contents(first.folder) == contents(second.folder)
    table_study.write_text('display_units = "US"' + table_study.read_text())
    customary = fracspan.run(table_study, tmp_path / "c")
    assert customary.summary["reliability"] == first.summary["reliability"]
    assert all(contents(customary.folder)[f"{t}.csv"] == contents(first.folder)[f"{t}.csv"] for t in first.tables)
    assert re.search(r"\d in \(length", (tmp_path / "c/report.html").read_text("utf-8"))


def test_a_full_disk_leaves_the_earlier_results_whole(table_study, tmp_path, monkeypatch):
    before = contents(fracspan.run(table_study, tmp_path / "out").folder)
    table_study.write_text(table_study.read_text().replace("1000", "2000"))
    room = iter(range(2))

    def flush(descriptor):
        if next(room, None) is None:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", flush)
    with pytest.raises(fracspan.AnalysisError, match="No space left"):
        fracspan.run(table_study, tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_a_locked_file_undoes_the_swap(table_study, tmp_path, monkeypatch):
    before = contents(fracspan.run(table_study, tmp_path / "out").folder)
    table_study.write_text(table_study.read_text().replace("1000", "2000"))
    replace = Path.replace

    def locked(source, target):
        if source == tmp_path / "out/report.html":
            raise PermissionError(13, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(fracspan.AnalysisError, match="in use"):
        fracspan.run(table_study, tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_an_unusable_folder_is_refused_before_computing(table_study):
    with pytest.raises(fracspan.InputError, match="is a file"):
        fracspan.run(table_study, table_study / "out", progress=lambda task, share: pytest.fail(task))


def test_a_new_run_retires_old_results_but_not_the_users_files(plate_study, table_study, tmp_path):
    out = fracspan.run(plate_study, tmp_path / "out").folder
    (out / "notes.txt").write_text("mine")
    reading_it = tomllib.loads(plate_study.read_text())
    reading_it = {"curve": {"type": "table", "file": str(out / "k_curve.csv")}} | {
        k: reading_it[k] for k in ("traffic", "life")
    }
    with pytest.raises(fracspan.InputError, match="which the study reads"):
        fracspan.run(reading_it, out)
    assert sorted(contents(fracspan.run(table_study, out).folder)) == sorted(
        [*fracspan.load(out).summary["files"], "notes.txt"]
    )
    assert not (out / "fields.vtu").exists()


def test_load_gives_tables_charts_and_the_k_curve(plate_study, tmp_path):
    made = fracspan.run(plate_study, tmp_path / "out")
    opened = fracspan.load(shutil.move(tmp_path / "out", tmp_path / "moved"))
    assert (opened.summary, opened.answers, opened.charts) == (made.summary, made.answers, made.charts)
    assert opened.table("k_curve").equals(made.table("k_curve"))
    assert opened.structure is not None
    assert opened.plot("k_curve").axes[0].lines


def test_results_of_a_later_format_are_refused(table_study, tmp_path):
    summary = fracspan.run(table_study, tmp_path / "out").summary
    (tmp_path / "out/summary.json").write_text(json.dumps(summary | {"format": 99}))
    with pytest.raises(fracspan.InputError, match="format 99"):
        fracspan.load(tmp_path / "out")


def test_start_from_does_not_solve_again(plate_study, tmp_path):
    fracspan.run(plate_study, tmp_path / "first")
    longer = {"method": "latin-hypercube", "samples": 4000, "horizon_years": 12}
    later = fracspan.run({"start_from": str(tmp_path / "first"), "reliability": longer}, tmp_path / "later")
    direct = fracspan.run(tomllib.loads(plate_study.read_text()) | {"reliability": longer})
    assert later.reused == ("structure",)
    assert later.summary["reliability"]["median_cycles"] == pytest.approx(
        direct.summary["reliability"]["median_cycles"]
    )
    assert contents(later.folder)["k_curve.csv"] == contents(tmp_path / "first")["k_curve.csv"]
    thicker = tomllib.loads(plate_study.read_text())["model"] | {"thickness": "12 mm"}
    assert fracspan.run({"start_from": str(tmp_path / "first"), "model": thicker}).reused == ()


def test_compare_lays_the_runs_over_each_other(plate_study, tmp_path):
    fracspan.run(plate_study, tmp_path / "before")
    plate_study.write_text(plate_study.read_text().replace("40 MPa", "30 MPa"))
    page = fracspan.compare([tmp_path / "before", fracspan.run(plate_study, tmp_path / "after")], tmp_path).read_text(
        "utf-8"
    )
    charts = [base64.b64decode(data).decode() for data in re.findall(r'svg\+xml;base64,([^"]+)', page)]
    assert any("before: truck" in chart and "after: truck" in chart for chart in charts)
    assert ">loads.truck.membrane</td><td>40 MPa</td><td>30 MPa</td>" in page


def test_the_viewer_draws_the_stress_field(plate_study, tmp_path):
    from matplotlib.image import imread

    out = fracspan.run(plate_study, tmp_path / "out").folder
    with pytest.raises(fracspan.InputError, match="did you mean 'truck'"):
        fracspan.view(out, load="truk")
    try:
        fracspan.view(out, screenshot=tmp_path / "view.png")
    except fracspan.AnalysisError as error:
        if ctypes.util.find_library("OSMesa"):
            raise
        pytest.skip(f"no graphics here: {error}")
    above_the_key = imread(tmp_path / "view.png")[:650, :, :3]
    assert (above_the_key.std(axis=2) > 0.05).mean() > 0.02


def test_text_cannot_become_a_formula():
    text = csv_text(Sheet("any", {"name": ["=1+1", "@x", "-a", "a,b"], "value": [-1.5, math.inf, 2, None]}))
    assert list(csv.reader(io.StringIO(text)))[1:] == [["'=1+1", "-1.5"], ["'@x", ""], ["'-a", "2"], ["a,b", ""]]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_report_opens_offline_with_users_text_as_text(plate_study, tmp_path):
    hostile = "<script>document.title='run'</script> $x_$ & =1"
    study = tomllib.loads(
        plate_study.read_text().replace('"truck"', f'"{hostile}"').replace("loads.truck", f'loads."{hostile}"')
    )
    page = fracspan.run(study | {"title": hostile}, tmp_path / "out").folder / "report.html"
    # A page of our own opens the report and says which of its pictures the browser could decode.
    count = """const page = frames[0].document, all = [...page.images], drawn = all.filter(image => image.naturalWidth);
        document.body.append(`drawn ${drawn.length} of ${all.length}, scripts ${page.scripts.length}, `);
        document.body.append(page.querySelector('h1').innerText)"""
    (tmp_path / "probe.html").write_text(f'<body onload="{count}"><iframe src="out/report.html"></iframe></body>')
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    options += [
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    seen = subprocess.run(
        ["chromium", *options, "--dump-dom", (tmp_path / "probe.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=300,
    )
    pictures = page.read_text("utf-8").count("<img ")
    assert pictures >= 4
    assert f"drawn {pictures} of {pictures}, scripts 1, &lt;script&gt;" in seen.stdout
    assert not re.search(r'(src|href)="(?!data:|#)', page.read_text("utf-8"))

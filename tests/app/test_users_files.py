"""No command replaces or removes what is not its own."""

import os
import signal
import subprocess
import sys
import time

import pytest

import fracspan
from fracspan._tools.export import export_deck
from fracspan.core._internal import scratch_folder


@pytest.mark.parametrize("name", ["report.html", "summary.json", "k_curve.csv"])
def test_a_run_spares_a_users_file_unless_forced(name, table_study, tmp_path):
    (tmp_path / name).write_text('{"mine": 1}')
    before = sorted(tmp_path.iterdir())
    with pytest.raises(fracspan.InputError, match=f"{name}.*--force"):
        fracspan.run(table_study, tmp_path)
    assert ((tmp_path / name).read_text(), sorted(tmp_path.iterdir())) == ('{"mine": 1}', before)
    if name == "k_curve.csv":
        fracspan.run(table_study, tmp_path, force=True)
        fracspan.run(table_study, tmp_path)
        assert "K_I" in (tmp_path / name).read_text("utf-8")


def test_other_pages_replace_only_their_own_kind(table_study, tmp_path):
    run = fracspan.run(table_study)
    commands = {
        "check.html": lambda **force: fracspan.check(table_study, tmp_path, **force),
        "compare.html": lambda **force: fracspan.compare([run, run], tmp_path, **force),
        "sweep.csv": lambda **force: fracspan.sweep(table_study, tmp_path, grid={"traffic.adtt": ["many"]}, **force),
    }
    for name, command in commands.items():
        (tmp_path / name).write_text("mine")
        with pytest.raises(fracspan.InputError, match=name):
            command()
        assert (tmp_path / name).read_text() == "mine"
        command(force=True)
        command()


@pytest.mark.parametrize("name", ["deck.inp", "deck.inp.toml"])
def test_an_export_spares_a_users_file_and_an_edited_one(name, plate_study, tmp_path):
    study, deck, file = fracspan.read_study(plate_study), tmp_path / "deck.inp", tmp_path / name
    file.write_text("mine")
    with pytest.raises(fracspan.InputError, match=name):
        export_deck(study, deck)
    export_deck(study, deck, force=True)
    export_deck(study, deck)
    written = file.read_text()
    for edited in (written + "\n[life]\n", written.replace("Edge crack", "My crack")):
        file.write_text(edited)
        with pytest.raises(fracspan.InputError, match="edited"):
            export_deck(study, deck)
        assert file.read_text() == edited


def test_the_next_run_clears_up_after_one_killed_amid_its_swap(table_study, tmp_path):
    script = """
import os, pathlib, sys, fracspan
replace = pathlib.Path.replace
pathlib.Path.replace = lambda old, new: os._exit(9) if new.name == "report.html" else replace(old, new)
fracspan.run(sys.argv[1], sys.argv[2])
"""
    out = tmp_path / "out"
    assert subprocess.run([sys.executable, "-c", script, table_study, out]).returncode == 9
    assert list(out.glob(".fracspan-*"))
    assert list(out.glob("*.csv"))
    (out / ".fracspan-notes").mkdir()
    with scratch_folder(out) as in_use:
        (in_use / "k_curve.csv").touch()
        files = fracspan.run(table_study, out).summary["files"]
        assert {path.name for path in out.iterdir()} == {*files, ".fracspan-notes", in_use.name}


def test_a_lost_scheduler_is_told_plainly_and_the_finished_rows_are_kept(table_study, tmp_path):
    pytest.importorskip("distributed")
    script = """
import distributed, time
cluster = distributed.LocalCluster(
    n_workers=1, threads_per_worker=1, processes=False, protocol="tcp",
    host="127.0.0.1", dashboard_address="127.0.0.1:0"
)
print(cluster.scheduler_address, flush=True)
time.sleep(600)
"""
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True, env=environment
    ) as cluster:
        try:

            def end_it(task, share):
                if cluster.poll() is None:
                    cluster.send_signal(signal.SIGKILL)
                    time.sleep(0.2)

            grid, address = {"traffic.adtt": [800, 900, 1000]}, cluster.stdout.readline().strip()
            with pytest.raises(fracspan.AnalysisError, match=r"scheduler .* was lost\. 1 of 3 rows are finished"):
                fracspan.sweep(table_study, tmp_path / "out", grid=grid, scheduler=address, progress=end_it)
        finally:
            cluster.kill()
    ranking = (tmp_path / "out/sweep.csv").read_text("utf-8")
    assert (ranking.count(",done,"), ranking.count("was lost")) == (1, 2)

"""The commands and their options."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import fracspan
from fracspan.core import InputError

from .._report.render_process import render_process
from .._version import __version__

if TYPE_CHECKING:
    from .._run.result import Run

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

_StudyFile = Annotated[Path | None, typer.Argument(metavar="[STUDY]", help="The study file.", show_default=False)]
_Example = Annotated[str | None, typer.Option(metavar="NAME", help="A shipped example, in place of the file.")]
_Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default results/<study's name>.")]
_Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")]
_NoCache = Annotated[bool, typer.Option("--no-cache", help="Compute every stage afresh.")]
_Force = Annotated[bool, typer.Option("--force", help="Replace files that fracspan did not write.")]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fracspan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Fracture, fatigue reliability and redundancy analysis of steel bridges.

    Start with: fracspan run --example betzwood
    """


def _study_path(study: Path | None, example: str | None) -> Path:
    if study is not None and example is None:
        return study
    if study is None and example is not None:
        return fracspan.example_path(example)
    raise InputError("give either a study file or --example NAME; `fracspan examples` lists the names")


def _tell(finished: "Run", quiet: bool, page: str) -> None:
    from .._report.prose import Prose

    prose = Prose(finished.summary)
    width = max((len(answer.label) for answer in finished.answers), default=0)
    for answer in () if quiet else finished.answers:
        colour = {"good": "green", "bad": "red"}.get(answer.tone)
        typer.echo(f"{answer.label:{width}}  {typer.style(prose(answer.text), fg=colour, bold=True)}")
    for warning in finished.warnings:
        typer.echo(f"{typer.style('Warning:', fg='yellow')} {prose(warning)}", err=True)
    if not quiet and finished.reused:
        typer.echo(f"Reused, since their inputs are unchanged: {', '.join(finished.reused)}")
    if not quiet and finished.folder:
        typer.echo(f"Open {finished.folder / page}")


@app.command()
def run(
    study: _StudyFile = None,
    example: _Example = None,
    out: _Out = None,
    quiet: _Quiet = False,
    no_cache: _NoCache = False,
    force: _Force = False,
) -> None:
    """Run a study and write its results and report."""
    path = _study_path(study, example)
    with render_process():
        finished = fracspan.run(
            path, out or Path("results", path.stem), progress=not quiet, cache=not no_cache, force=force
        )
    _tell(finished, quiet, "report.html")


@app.command()
def check(
    study: _StudyFile = None, example: _Example = None, out: _Out = None, quiet: _Quiet = False, force: _Force = False
) -> None:
    """Check a study, then mesh and draw its model without solving."""
    path = _study_path(study, example)
    checked = fracspan.check(path, out or Path("results", path.stem), progress=not quiet, force=force)
    if not quiet:
        typer.echo(f"{path.name} is a valid study.")
    _tell(checked, quiet, "check.html")


@app.command()
def init(
    study: Annotated[Path, typer.Argument(help="The file to write.")] = Path("study.toml"),
    example: Annotated[str, typer.Option(metavar="NAME", help="The example to start from.")] = "betzwood",
) -> None:
    """Write a commented example to edit."""
    for path in fracspan.init(study, example):
        typer.echo(f"Wrote {path}")


@app.command()
def examples() -> None:
    """List the shipped examples."""
    import tomllib

    for name in fracspan.example_names():
        path = fracspan.example_path(name)
        typer.echo(f"{name:24} {tomllib.loads(path.read_text(encoding='utf-8')).get('title', '')}")


@app.command()
def export(
    study: _StudyFile = None,
    example: _Example = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The deck; by default <study's name>.inp.")] = None,
    force: _Force = False,
) -> None:
    """Write the model and its loads as an Abaqus or CalculiX deck."""
    from .._tools.export import export_deck

    path = _study_path(study, example)
    deck = out or Path(f"{path.stem}.inp")
    for remark in export_deck(fracspan.read_study(path), deck, force=force):
        typer.echo(remark)


@app.command()
def plugins(
    only: Annotated[str | None, typer.Argument(metavar="[KIND|NAME]", help="Show only this kind or plugin.")] = None,
) -> None:
    """List the installed plugins with their parameters and units."""
    from fracspan.core import match_name, suggest

    found = fracspan.plugins()
    shown = [plugin for plugin in found if only is None or match_name(only, {plugin.kind, plugin.name})]
    if only and not shown:
        raise InputError(
            f"no plugin or kind is called {only!r}; {suggest(only, [n for p in found for n in (p.kind, p.name)])}"
        )
    for plugin in shown:
        name = typer.style(f"{plugin.kind}: {plugin.name}", bold=True)
        typer.echo(f"{name}  {typer.style(plugin.error, fg='red') if plugin.error else plugin.description}")
        width = max((len(key.name) for key in plugin.keys), default=0)
        for key in plugin.keys:
            default = key.default if key.default in ("", "required") else f"default {key.default}"
            typer.echo(f"    {key.name:{width}}  " + "; ".join(filter(None, [key.kind, default])))
            if only and key.description:
                typer.echo(f"    {'':{width}}  {typer.style(key.description, dim=True)}")


@app.command()
def schema(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the key reference instead.")] = False,
) -> None:
    """Print the JSON Schema of the study file, for editors."""
    import json

    from .._study.key_reference import key_reference

    typer.echo(key_reference().rstrip() if markdown else json.dumps(fracspan.study_schema(), indent=1))


@app.command()
def compare(
    runs: Annotated[list[Path], typer.Argument(metavar="DIR DIR...", help="The results of two or more runs.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page, or a folder for it.")] = Path("compare.html"),
    label: Annotated[list[str] | None, typer.Option(help="A name for each run in turn.")] = None,
    force: _Force = False,
) -> None:
    """Lay the curves of several runs over each other."""
    typer.echo(f"Open {fracspan.compare(runs, out, labels=label or (), force=force)}")


@app.command()
def sweep(
    study: _StudyFile = None,
    example: _Example = None,
    table: Annotated[Path | None, typer.Option(metavar="FILE", help="One row a study; columns are study keys.")] = None,
    grid: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B", help="Values of one key; may be repeated.")
    ] = None,
    out: _Out = None,
    workers: Annotated[int | None, typer.Option(help="Local processes; by default one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    rank_by: Annotated[
        str | None, typer.Option(metavar="KEY", help="Of summary.json; -KEY for smallest first.")
    ] = None,
    fields: Annotated[bool, typer.Option("--fields", help="Keep each row's .vtu files too.")] = False,
    quiet: _Quiet = False,
    no_cache: _NoCache = False,
    force: _Force = False,
) -> None:
    """Run a base study for every row of a table or grid, and rank the rows by risk."""
    from .._sweep.rows import grid_axis

    path = _study_path(study, example)
    folder = out or Path("results", f"{path.stem}-sweep")
    rows = fracspan.sweep(
        path,
        folder,
        table=table,
        grid=dict(map(grid_axis, grid or ())),
        workers=workers,
        scheduler=scheduler,
        rank_by=rank_by,
        fields=fields,
        cache=not no_cache,
        progress=not quiet,
        force=force,
    )
    failed = [row for row in rows if row.status != "done"]
    for row in failed:
        typer.echo(f"Row {row.name!r}, {row.status}: {row.error}", err=True)
    if not quiet:
        kept = sum(row.reused for row in rows)
        typer.echo(
            f"{len(rows) - len(failed)} of {len(rows)} rows done" + (f", {kept} of them earlier" if kept else "")
        )
        typer.echo(f"Open {folder / 'sweep.html'}")
    if failed:
        raise typer.Exit(1 if any(row.status == "failed" for row in failed) else 2)


@app.command()
def view(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results of a run.")],
    load: Annotated[str | None, typer.Option(metavar="NAME", help="By default the first.")] = None,
    screenshot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Save a picture; open no window.")] = None,
    crack: Annotated[str | None, typer.Option(metavar="NAME", help="Of several; by default the first.")] = None,
) -> None:
    """Open the fields of a run, with a slider over crack length."""
    fracspan.view(folder, load=load, screenshot=screenshot, crack=crack)

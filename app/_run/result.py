"""A finished run, as Python sees it."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fracspan.core import InputError, plugin_names, suggest
from fracspan.core._internal import scratch_folder

from .._display import Display
from .._presentation import Answer, Chart, Presentation, answers_of
from .._storage.csv_files import csv_text
from .._study.cracks import crack_folder
from .record import RECORD_FILES, record_sheets

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fracspan.fracture import Redundancy
    from fracspan.reliability import Assessment, LifeAssessment, Register, SNCurveSet, SystemReliability, TrafficCycles
    from fracspan.reliability.planning import InspectionPlan, LifecycleAnalysis, RegisterPlan

    from .._stages.fit.stage import FitResult
    from .._stages.structure.result import StructureResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _TypedResults:
    """Gives the built-in stages' results their types. A stage needs no line here to run, or to be an attribute."""

    fit: FitResult | None = None
    """The growth law and flaw size fitted to tests."""
    structure: StructureResult | None = None
    """The K `curve`, and for a model the whole `analysis`."""
    traffic: TrafficCycles | None = None
    """The cycles at the detail."""
    life: LifeAssessment | None = None
    """The life model, and its `cycles` and `years` with every input at its median."""
    reliability: Assessment | None = None
    """Pf and β against time."""
    sn_curves: SNCurveSet | None = None
    """The probabilistic S-N curves."""
    redundancy: Redundancy | None = None
    """What the structure carries once the crack has run."""
    system: SystemReliability | None = None
    """The chance of collapse."""
    register: Register | None = None
    """Every detail, the worst first."""
    inspection: InspectionPlan | RegisterPlan | None = None
    """The inspection plan, or the visits to the register."""
    lifecycle: LifecycleAnalysis | None = None
    """The condition states, and the cost of each strategy."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run(_TypedResults):
    """What `run`, `check` and `load` return.

    Each stage's result is an attribute named after the stage, such as `life`, in SI; None if it did not run. In a
    study with several cracks, the results that depend on the crack are in `cracks`.

    Examples
    --------
    >>> import fracspan
    >>> found = fracspan.run({"traffic": {"stress_range": "40 MPa"}})
    >>> found
    <Run: traffic>
    >>> found.answers[0].text, found.life
    ('40 MPa', None)
    """

    summary: Mapping[str, Any]
    """The content of summary.json."""
    folder: Path | None = None
    """Where the files are, if they were written."""
    reused: tuple[str, ...] = ()
    """The stages that came from the cache or from `start_from`."""
    results: Mapping[str, Any] = field(default_factory=dict)
    """The result of every stage that ran, by the stage's name."""
    cracks: Mapping[str, Run] = field(default_factory=dict)
    """For `[cracks.NAME]`, the whole run of each crack by name."""
    _shown: Mapping[str, Presentation]
    _typed: Mapping[str, str | None] | None = None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            stages = () if name.startswith("_") or name == "results" else plugin_names().get("stages", ())
            if (stage := next((each for each in stages if each.replace("-", "_") == name), None)) is None:
                raise AttributeError(f"a Run has no attribute {name!r}")
            return self.results.get(stage)

    def __repr__(self) -> str:
        title = f" {self.summary['title']!r}" if self.summary["title"] else ""
        parts = [f"{len(self.cracks)} cracks" if name == "cracks" else name for name in self._shown]
        warnings = f"; warnings: {len(self.warnings)}" if self.warnings else ""
        return f"<Run{title}: {', '.join(parts)}{warnings}>"

    def _repr_html_(self) -> str:
        rows = [*((each.label, each.text) for each in self.answers), *(("Warning", text) for text in self.warnings)]
        cells = "".join(f"<tr><th>{escape(label)}</th><td>{escape(text)}</td></tr>" for label, text in rows)
        return f"<table><caption>{escape(self.summary['title'] or 'Run')}</caption>{cells}</table>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every warning of every stage."""
        return tuple(self.summary["warnings"])

    @property
    def answers(self) -> tuple[Answer, ...]:
        """The headlines of the report."""
        return answers_of(self._shown.values())

    @property
    def charts(self) -> tuple[str, ...]:
        """The names that `plot` takes."""
        return tuple(charts_of(self))

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        return tuple(name.removesuffix(".csv") for name in self.summary["files"] if name.endswith(".csv"))

    @property
    def meshes(self) -> tuple[str, ...]:
        """The names that `mesh` takes."""
        return tuple(name.removesuffix(".vtu") for name in self.summary["files"] if name.endswith(".vtu"))

    def table(self, name: str) -> Any:
        """One of the CSV files, whether or not it was written.

        Parameters
        ----------
        name
            One of `tables`, such as "k_curve".

        Returns
        -------
        pandas.DataFrame
            In SI, with each column's unit in its title.

        Raises
        ------
        InputError
            If there is no such table.
        """
        import pandas

        if name not in self.tables:
            raise InputError(f"there is no table {name!r}; {suggest(name, self.tables)}")
        owner, name = _owner(self, name)
        sheets = {sheet.name: sheet for shown in owner._shown.values() for sheet in shown.sheets}
        if f"{name}.csv" in RECORD_FILES:
            if owner._typed is None and owner.folder is not None:  # only the stored file knows what was typed
                return pandas.read_csv(owner.folder / f"{name}.csv")
            sheets |= {sheet.name: sheet for sheet in record_sheets(owner.summary, owner._shown, owner._typed)}
        if name in sheets:
            return pandas.read_csv(io.StringIO(csv_text(sheets[name])))
        with file_of(owner, f"{name}.csv") as path:
            return pandas.read_csv(path)

    def mesh(self, name: str = "fields") -> Any:
        """One of the .vtu files, whether or not it was written.

        Parameters
        ----------
        name
            One of `meshes`. `summary["structure"]["fields"]` names the arrays of "fields" by load and crack length.

        Returns
        -------
        pyvista.UnstructuredGrid
            With its displacements in m and stresses in Pa.

        Raises
        ------
        InputError
            If there is no such mesh.
        """
        if name not in self.meshes:
            raise InputError(f"there is no mesh {name!r}; {suggest(name, self.meshes)}")
        import pyvista

        with file_of(*_owner(self, f"{name}.vtu")) as path:
            return pyvista.read(path)

    def plot(self, name: str, axes: Axes | None = None) -> Figure:
        """Draw one of the report's charts, in the study's display units.

        Parameters
        ----------
        name
            One of `charts`, such as "k_curve".
        axes
            The matplotlib axes to draw on; by default those of a new pyplot figure.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If there is no such chart.
        """
        from matplotlib import pyplot

        from .._report.charts import draw_chart

        charts = charts_of(self)
        if name not in charts:
            raise InputError(f"there is no chart {name!r}; {suggest(name, charts)}")
        axes = axes or pyplot.subplots(layout="constrained")[1]
        draw_chart(charts[name], axes, display_of(self))
        axes.set_title(charts[name].title, parse_math=False)
        return axes.figure.figure


def run_of(results: Mapping[str, Any], **others: Any) -> Run:
    """The run with these results by stage."""
    typed: dict[str, Any] = {each.name: results.get(each.name) for each in fields(_TypedResults)}
    return Run(**typed, results={name: each for name, each in results.items() if each is not None}, **others)


def _owner(run: Run, path: str) -> tuple[Run, str]:
    """The run, or the crack of it, that has this file, and the file's name there."""
    folder, _, name = path.rpartition("/")
    return next((crack for key, crack in run.cracks.items() if crack_folder(key) == folder), run), name


@contextmanager
def file_of(run: Run, name: str) -> Iterator[Path]:
    """A copy of one of the run's own files, from memory where it still is, since a later run may take the folder."""
    write = next((shown.files[name] for shown in run._shown.values() if name in shown.files), None)
    if write is None:
        raise InputError(f"this run has no file {name}")
    with scratch_folder() as scratch:
        try:
            write(scratch / name)
        except FileNotFoundError as error:
            raise InputError(f"{error.filename} is missing") from None
        yield scratch / name


def charts_of(run: Run) -> dict[str, Chart]:
    """A run's charts by name."""
    return {each.name: each for shown in run._shown.values() for each in shown.figures if isinstance(each, Chart)}


def display_of(run: Run) -> Display:
    """The units that a run's study asked to read."""
    return Display(run.summary["inputs"]["display_units"])

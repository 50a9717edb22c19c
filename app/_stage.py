"""What a stage of a study is, and what it is allowed to see."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import PrivateAttr

from fracspan.core import Parameters, Progress

from ._display import Display
from ._presentation import Presentation


class Results:
    """The results that a stage needs, each an attribute named after the stage that gave it, in SI.

    An optional need that did not run is None. A dash in a stage's name becomes an underscore.

    Parameters
    ----------
    **results
        The results by name. fracspan fills these in; give them yourself to test a stage.
    """

    def __init__(self, **results: Any) -> None:
        vars(self).update(results)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the result {name!r} is not among the stage's `needs` or `optional_needs`")

    def __repr__(self) -> str:
        return f"<Results: {', '.join(vars(self))}>"


class Stage(Parameters):
    """One step of a study, as a plugin in the entry-point group `fracspan.stages`.

    A subclass's fields are its tables, at the top level of the study file; each defaults to None. The stage runs when
    the study has one of them, after the stages that it needs. It must have `compute` and `present`.

    Besides its own tables, a stage has as attributes those of the stages that it needs and those named in `reads`.
    It sees nothing else of the study.

    Examples
    --------
    >>> import fracspan
    >>> class Inspect(fracspan.Stage):
    ...     inspections: int | None = None
    ...     needs = ("life",)
    ...     def compute(self, results, progress):
    ...         return results.life.years[0] / (self.inspections + 1)
    ...     def present(self, years, results, display):
    ...         return fracspan.Presentation("Inspections", summary={"inspections": {"interval_years": years}})
    >>> from types import SimpleNamespace
    >>> Inspect(inspections=3).compute(fracspan.Results(life=SimpleNamespace(years=[60.0])), print)
    15.0
    """

    needs: ClassVar[tuple[str, ...]] = ()
    """The stages whose results it must have. A study without them is refused."""
    optional_needs: ClassVar[tuple[str, ...]] = ()
    """The stages whose results it uses where the study has them."""
    reads: ClassVar[tuple[str, ...]] = ()
    """Other tables that it looks at, without waiting for their stages. One that the study lacks is None."""
    stands_in_for: ClassVar[tuple[str, ...]] = ()
    """The stages of a lone crack whose tables it reads for itself. In a study that names no crack, they do not run."""
    position: ClassVar[int] = 1000
    """Where the needs leave the order open, the lower runs and is shown first. The built-in ones are below 1000."""
    module: ClassVar[str | None] = None
    """A module that holds the methods below as functions of the stage. It is imported only for studies that have the
    stage, whereas the class is imported for every study."""

    _other_tables: dict[str, Any] = PrivateAttr(default_factory=dict)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            return super().__getattr__(name)  # type: ignore[misc]
        if name not in self._other_tables:
            raise AttributeError(f"{type(self).__name__} has no {name!r}; if that is a table, name it in `reads`")
        return self._other_tables[name]

    @classmethod
    def _with_tables(cls, tables: Mapping[str, Any]) -> Self:
        """The stage that sees these tables, which are already checked."""
        stage = cls.model_construct(**{key: tables[key] for key in cls.model_fields})
        stage._other_tables = {key: table for key, table in tables.items() if key not in cls.model_fields}
        return stage

    def _call(self, method: str, *arguments: Any) -> Any:
        function = getattr(import_module(self.module), method, None) if self.module else None
        if function is None and method in ("compute", "present"):
            raise NotImplementedError(f"it lacks {method}")
        return None if function is None else function(self, *arguments)

    def compute(self, results: Results, progress: Progress) -> Any:
        """Do the stage's work, without printing, drawing or writing.

        Parameters
        ----------
        results
            Those of the stages that it needs.
        progress
            May be called with the name of a task and the share of it that is done.

        Returns
        -------
        object
            The result, of any type. Later stages and the `Run` have it under the stage's name.

        Raises
        ------
        InputError, AnalysisError
            For bad input, starting with the key; and when the analysis fails.
        """
        return self._call("compute", results, progress)

    def present(self, result: Any, results: Results, display: Display) -> Presentation:
        """Describe what the result adds to the summary, the files and the report.

        Parameters
        ----------
        result
            What `compute` returned.
        results
            Those of the stages that it needs.
        display
            Puts SI values into words, in the units that the study asks to read.

        Returns
        -------
        Presentation
        """
        shown: Presentation = self._call("present", result, results, display)
        return shown

    def check(self) -> None:
        """Raise `InputError`, starting with the key, for what does not fit across tables. It runs before any work."""
        self._call("check")

    def preview(self, display: Display, progress: Progress) -> Presentation | None:
        """What `fracspan check` shows without solving; by default nothing. Its arguments are those above."""
        shown: Presentation | None = self._call("preview", display, progress)
        return shown

    def depends_on(self) -> object:
        """All the tables that decide the result, directly or through its needs; by default None, for unknown.

        Where they are unchanged, `start_from` uses `restore` in place of `compute`, and the cache may be used. Files
        count by content: those in `Path` fields, and those that a table lists in a method `included_files()`. Where
        that returns None they cannot be known, and nothing is cached.
        """
        return self._call("depends_on")

    def restore(self, folder: Path) -> Any:
        """The result rebuilt from the stage's files in `folder`, for `load` and `start_from`; by default None.

        `present` is not called on it: the earlier run's presentation is carried over.
        """
        return self._call("restore", folder)

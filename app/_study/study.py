"""The study: the tables of every installed stage together."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from pydantic import Field, PrivateAttr, StringConstraints, create_model

from fracspan.core import Parameters
from fracspan.core._internal import field_docstrings
from fracspan.fracture._internal import ModelCrack

from .project import Project, TypedInputs
from .registry import installed_stages

_CrackName = Annotated[str, StringConstraints(pattern=r"^\S([^\n\r]*\S)?$", max_length=80)]


class StudyKeys(Parameters):
    """A checked study file, in SI.

    Its attributes are the tables of every installed stage, None where the study has none, and the keys below.
    `read_study` makes one from a file or a dict. It is frozen: `model_copy(update=...)` gives a changed copy.

    Examples
    --------
    >>> import fracspan
    >>> study = fracspan.Study(traffic={"stress_range": "40 MPa", "adtt": 1000})
    >>> study.life is None
    True
    """

    title: str = Field(default="", max_length=500)
    """The heading of the report."""
    display_units: Literal["SI", "US"] = "SI"
    """The units that people read. Result files are always SI."""
    project: Project | None = None
    """The title block of the report: project, author, checker, date and revision."""
    start_from: Path | None = None
    """A study file or an earlier run's results, whose tables stand in for those left out. A run's model is not solved
    again."""
    cracks: Annotated[dict[_CrackName, ModelCrack], Field(min_length=1, max_length=200)] | None = None
    """Several cracks under names of your choice, in place of the one. Each is analysed with the others absent."""


class _Typed(Parameters):
    _typed: TypedInputs = PrivateAttr(default_factory=TypedInputs)


if TYPE_CHECKING:
    from fracspan import fracture
    from fracspan.reliability import LifeModel, Traffic
    from fracspan.reliability import _internal as reliability_internal
    from fracspan.reliability.planning import InspectionPlanner
    from fracspan.reliability.planning import _internal as planning_internal

    from .._stages.fit import Fit

    # A type checker cannot read entry points, so it is told of the built-in tables here.
    class Study(StudyKeys, _Typed):
        fit: Fit | None = None
        model: fracture.Model | None = None
        crack: fracture.Crack | None = None
        loads: dict[str, fracture.Load] | None = None
        curve: fracture.Curve | None = None
        traffic: Traffic | None = None
        life: LifeModel | None = None
        reliability: reliability_internal.Reliability | None = None
        sn_curves: reliability_internal.SNCurves | None = None
        redundancy: fracture.RedundancyMethod | None = None
        system: reliability_internal.System | None = None
        register: reliability_internal.RegisterKeys | None = None
        inspection: InspectionPlanner | None = None
        lifecycle: planning_internal.Lifecycle | None = None

else:

    def __getattr__(name: str) -> Any:
        if name != "Study":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return described_study_class()


def _key_owners() -> tuple[type[Parameters], ...]:
    """The classes that declare and describe the study's keys."""
    return (*installed_stages().usable.values(), StudyKeys)


@cache
def study_class() -> "type[Study]":
    """Made on first use, so that a stage's own module may import anything else of fracspan."""
    fields: dict[str, Any] = {
        key: (field.annotation, field) for owner in _key_owners() for key, field in owner.model_fields.items()
    }
    made = create_model("Study", __base__=_Typed, __module__=__name__, __doc__=StudyKeys.__doc__, **fields)
    return cast("type[Study]", made)


@cache
def described_study_class() -> "type[Study]":
    """The same class, once its keys have their docstrings. Reading those is too slow to do for every run."""
    for owner in _key_owners():
        for key, text in field_docstrings(owner).items():
            if field := study_class().model_fields.get(key):
                field.description = field.description or text
    return study_class()

"""The ``[register]`` table."""

from typing import Annotated

from pydantic import Field, StrictBool, StrictInt

from fracspan.core import Parameters
from fracspan.fracture._internal import DetailsField

from .._life.categories import AnyCategoryName, Code
from .._life.code_checks import CodeChecks


class RegisterKeys(Parameters):
    """Every fatigue detail of the structure, checked and ranked."""

    details: DetailsField = ()
    """Your own details: a list, or a CSV or .xlsx file with the same keys as its columns. There may be 5,000."""
    from_model: StrictBool = True
    """Whether to add the details that a girder or a bridge itself holds."""
    categories: dict[str, AnyCategoryName] = {}  # noqa: RUF012
    """In place of the usual ones, the categories of the model's details by their kind, such as { gusset = "D" }."""
    code: Code | None = None
    """Whose categories the model's details take. By default that of `[life]`, or else "aashto"."""
    checks: CodeChecks | None = None
    """The bridge's age and the settings of the code checks. By default those of `[life]`."""
    measured_at: str | None = None
    """Where `traffic.stress_range` gives stresses, the detail that has them. The model scales them to the others."""
    k_curves: Annotated[StrictInt, Field(ge=0, le=200)] = 3
    """How many of the worst details get a K curve and a crack-growth life, besides those with a crack."""
    fractures: Annotated[StrictInt, Field(ge=1, le=200)] = 5
    """With `[redundancy]`, how many of the worst sections are broken, besides those with a crack."""

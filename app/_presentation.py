"""What a stage shows, described without drawing or writing. Charts and scenes hold SI values."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from fracspan.core import FloatArray, IntArray

from ._display import PLAIN, Measure

if TYPE_CHECKING:
    from fracspan.fem._internal import ElementShapes

Values = FloatArray | Sequence[float]


@dataclass(frozen=True)
class Answer:
    """A headline of the report and the terminal, such as "Critical crack size": "116 mm (median)"."""

    label: str
    """What is answered."""
    text: str
    """The answer, with its unit."""
    detail: str = ""
    """One plain sentence on what it means or assumes."""
    tone: Literal["plain", "good", "bad"] = "plain"
    """Colours the answer, where it is a verdict."""
    question: Literal["today", "life", "redundancy", "inspection"] | None = None
    """Puts it on the report's first page: is it safe today, how long until it is critical, does it stand if it breaks,
    or when and where to inspect."""
    margin: str = ""
    """For that page, a sentence or two on how far it is from its limit."""
    rests_on: str = ""
    """For that page, the assumption that moves it most, to follow the words "Moved most by"."""


@dataclass(frozen=True)
class Sheet:
    """A CSV file, in SI. NaN and infinite values are written as empty cells."""

    name: str
    """The file's name without ".csv"."""
    columns: Mapping[str, Any]
    """Arrays or sequences of equal length, by title with its unit, such as "a [m]"."""


@dataclass(frozen=True)
class Listing:
    """A small table in the report, already put into words."""

    title: str
    """Its heading."""
    headers: Sequence[str]
    """The columns' titles."""
    rows: Sequence[Sequence[str]]
    """The cells of each row."""
    caption: str = ""
    """A sentence or two below it."""


@dataclass(frozen=True)
class Axis:
    """One axis of a chart."""

    label: str
    """Without the unit, which is added."""
    measure: Measure = PLAIN
    """The kind of its values; by default plain numbers."""
    log: bool = False
    """Whether its scale is logarithmic."""
    limits: tuple[float | None, float | None] = (None, None)
    """Its ends, in the unit that the values are held in; None follows the data."""


@dataclass(frozen=True)
class Line:
    """A curve. A value that is not finite leaves a gap."""

    x: Values
    """In the unit that the x axis's measure holds."""
    y: Values
    """As many values, likewise."""
    label: str = ""
    """Its name in the legend."""
    style: Literal["solid", "dashed", "dotted", "points", "marked", "steps"] = "solid"
    """How it is drawn; "marked" is a line with its points."""
    colour: int | None = None
    """A place in the palette, to tie series together; by default the next."""


@dataclass(frozen=True)
class Band:
    """The area between two curves."""

    x: Values
    """In the unit that the x axis's measure holds."""
    lower: Values
    """The lower curve at each x."""
    upper: Values
    """The upper curve at each x."""
    label: str = ""
    """Its name in the legend."""
    colour: int | None = None
    """By default that of the line before it, or the next where no line comes before."""


@dataclass(frozen=True)
class Bars:
    """Horizontal bars along the x axis, the first on top. Several in a chart are stacked."""

    names: Sequence[str]
    """One for each bar."""
    values: Values
    """Their lengths, in the unit that the x axis's measure holds."""
    label: str = ""
    """Its name in the legend."""


@dataclass(frozen=True)
class Mark:
    """A labelled line across the chart at a value on one axis."""

    axis: Literal["x", "y"]
    """The axis that the value is on."""
    value: float
    """In the unit that the axis's measure holds."""
    label: str = ""
    """Written beside the line."""


@dataclass(frozen=True)
class Chart:
    """A chart of the report. Its values are SI, and are drawn in the study's display units."""

    name: str
    """Stable, for `Run.plot` and for laying runs over each other, such as "k_curve" or "beta"."""
    title: str
    """Its heading."""
    x: Axis
    """The horizontal axis."""
    y: Axis
    """The vertical axis."""
    series: Sequence[Line | Band | Bars]
    """What is drawn."""
    marks: Sequence[Mark] = ()
    """Lines across it, such as a limit."""
    caption: str = ""
    """A sentence or two below it."""


@dataclass(frozen=True)
class SceneState:
    """One stop of the interactive view's slider."""

    label: str
    values: FloatArray | None = None
    """One for each face."""
    bar_values: FloatArray | None = None
    displacements: FloatArray | None = None
    """(nodes, 3), at their true size."""
    open_edges: IntArray | None = None
    """Pairs of nodes along the open faces of the crack."""


@dataclass(frozen=True)
class SceneLoad:
    """What the interactive view shows under one load."""

    name: str
    states: Sequence[SceneState]
    first: int = 0
    """The state that is shown first."""
    legend: Axis | None = None
    arrows: FloatArray | None = None
    magnification: float = 1.0
    """How many times their size displacements are first drawn."""


@dataclass(frozen=True)
class SceneStates:
    """An undeformed scene with the states that the reader can go through. Its `focus` is offered as a close-up."""

    scene: "Scene"
    loads: Sequence[SceneLoad]
    slider: str = ""
    """What differs between the states of one load."""
    hides_deck: bool = False
    """Whether the deck is hidden at first."""
    opens_close: bool = False
    """Whether it opens on the close-up."""


@dataclass(frozen=True)
class Scene:
    """A picture of the structure. To show it deformed, give the displaced points and state the scale in the caption."""

    title: str
    """Its heading."""
    points: FloatArray
    """(nodes, 3)."""
    faces: IntArray
    """(faces, 4); a triangle repeats its last node."""
    values: FloatArray | None = None
    """One for each face, to colour it by; NaN is grey."""
    legend: Axis | None = None
    """What the values are; its limits are those of the colours."""
    bars: IntArray | None = None
    """(beams, 2)."""
    crack: Sequence[FloatArray] = ()
    """Polylines of points, drawn in red on top."""
    arrows: FloatArray | None = None
    """(loads, 2, 3): each load's point and its force."""
    supports: FloatArray | None = None
    """(supports, 3)."""
    focus: tuple[Sequence[float], float] | None = None
    """A centre and a radius: the picture closes in on what lies within."""
    towards_viewer: Sequence[float] | None = None
    """With z up. By default oblique, or face-on for a flat model."""
    caption: str = ""
    """A sentence or two below it."""
    labels: Sequence[tuple[FloatArray, str]] = ()
    """Points to mark, each with a number or a word."""
    bar_values: FloatArray | None = None
    """One for each bar, on the scale of `values`; NaN is dark grey."""
    shapes: "ElementShapes | None" = None
    """The thickness of the faces and the sections of the bars, which built-in stages give; without it they are thin."""
    interactive: SceneStates | bool = True
    """Whether the report's view in 3D offers it too. Built-in stages give the states to offer in its place."""


@dataclass(frozen=True)
class Label:
    """Words on a scale drawing, with a `{}` for each of the values, which are SI."""

    text: str
    values: tuple[float, ...] = ()
    measure: Measure = PLAIN
    each_unit: bool = False
    """Whether the unit follows every number, and not just the last."""


def literal(words: str) -> str:
    """A user's words, as part of the text of a `Label`."""
    return words.replace("{", "{{").replace("}", "}}")


@dataclass(frozen=True)
class Dimension:
    """A dimension line between two points of a scale drawing."""

    start: Values
    end: Values
    label: Label
    shift: float
    """How far to the left of the way from start to end it is drawn, in printer's points."""


@dataclass(frozen=True)
class Note:
    """A label beside a point of a scale drawing."""

    at: Values
    label: Label
    side: Literal["above", "below", "left"]
    is_crack: bool = False


@dataclass(frozen=True)
class RankedPoint:
    """A point of a scale drawing, coloured by its place in an order."""

    at: Values
    rank: int
    """From 1, the worst."""
    label: str = ""


@dataclass(frozen=True)
class ScaleDrawing:
    """A plan, an elevation or a section, in m."""

    title: str
    lines: Mapping[str, FloatArray]
    """(lines, 2, 2) for any of "deck", "framing", "axis", "girder" and "crack", whose first point is ringed, as is
    that of each "ring"; in a diagram, for "station", and "shells 0" or "beam 0" with each girder's number."""
    solids: Mapping[str, FloatArray] = field(default_factory=dict)
    """(plates, 4, 2) for "deck" or "girder": what a section cuts; or a load's "wheel", "uniform" or "pressure"."""
    bearings: FloatArray | tuple[()] = ()
    dimensions: Sequence[Dimension] = ()
    notes: Sequence[Note] = ()
    key: Sequence[Label] = ()
    """Lines of text under the view."""
    stretch: float = 1.0
    """How many times their size heights are drawn."""
    caption: str = ""
    ranked: Sequence[RankedPoint] = ()
    last_rank: int = 1
    """The far end of the scale of colours."""
    tallest: float = 3.4
    """The most that it may take of a page's height, in inches."""


AnyFigure = Chart | Scene | ScaleDrawing | Listing


@dataclass(frozen=True)
class Presentation:
    """All that one stage adds to the results."""

    title: str
    """The heading of its section in the report."""
    summary: Mapping[str, Any] = field(default_factory=dict)
    """Top-level objects of summary.json. What is not finite becomes null: put the reason beside it."""
    answers: Sequence[Answer] = ()
    """Its headlines, at the top of the report and in the terminal."""
    warnings: Sequence[str] = ()
    """What casts doubt on its results; they follow the answers."""
    assumptions: Sequence[str] = ()
    """For the end of the report; the mesh error and the seed belong here."""
    figures: Sequence[AnyFigure] = ()
    """The content of its section. Without any, it has no section."""
    sheets: Sequence[Sheet] = ()
    """Its CSV files."""
    files: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)
    """Other files, such as "fields.vtu", each with the function that writes it to the path given."""


def answers_of(presentations: Iterable[Presentation]) -> tuple[Answer, ...]:
    """In the order of the stages, but led by whether the crack is safe today."""
    answers = (answer for each in presentations for answer in each.answers)
    return tuple(sorted(answers, key=lambda answer: answer.question != "today"))

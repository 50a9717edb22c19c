from ._compiled import compiled
from ._display import Displayed, data_frame, short
from ._files import draft_of
from ._geometry import connected_groups, unit
from ._help import field_docstrings
from ._memory import MOST_BYTES
from ._objects import PythonObject, described_keys, plain
from ._processes import process_pool, spare_cores
from ._scratch import abandoned_folders, scratch_folder
from ._tables.files import text_pieces
from ._tables.titles import count_unit, is_share, split_multiplier, title_factor
from ._uncertain import as_uncertain
from ._units import FOOT, INCH, KIP, KSI

__all__ = [
    "FOOT",
    "INCH",
    "KIP",
    "KSI",
    "MOST_BYTES",
    "Displayed",
    "PythonObject",
    "abandoned_folders",
    "as_uncertain",
    "compiled",
    "connected_groups",
    "count_unit",
    "data_frame",
    "described_keys",
    "draft_of",
    "field_docstrings",
    "is_share",
    "plain",
    "process_pool",
    "scratch_folder",
    "short",
    "spare_cores",
    "split_multiplier",
    "text_pieces",
    "title_factor",
    "unit",
]

"""The size of Betzwood's report, and the time that its view in 3D takes to make."""

import tempfile
from pathlib import Path

from figures import Figure, measure

import fracspan
from fracspan._report.viewer import viewer_of
from fracspan._run.result import display_of

EXAMPLE = Path(__file__).parents[1] / "examples" / "betzwood.toml"


def figures() -> list[Figure]:
    """With pyvista imported, which the command line does in a second process during the analysis."""
    with tempfile.TemporaryDirectory() as folder:
        run = fracspan.run(EXAMPLE, folder, cache=False)
        size = Path(folder, "report.html").stat().st_size / 1e6
    shown = [figure for each in run._shown.values() for figure in each.figures]
    seconds, _ = measure(lambda: viewer_of(shown, display_of(run), None), 3)
    return [
        Figure("Betzwood's report", size, "MB", target="8 MB", met=size <= 8),
        Figure("Making its view in 3D", seconds, target="0.5 s", met=seconds <= 0.5),
    ]


if __name__ == "__main__":
    print(*figures(), sep="\n")

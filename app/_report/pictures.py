"""A figure as an image, or as the data of an interactive view, that a page can hold."""

import base64

from .._display import Display
from .._presentation import Chart, ScaleDrawing, Scene, SceneStates
from .charts import chart_svg
from .scale_drawings import drawing_svg
from .scenes import scene_png
from .view_packing import packed_view


def picture(figure: Chart | Scene | SceneStates | ScaleDrawing, display: Display) -> str:
    """The figure as a data address."""
    if isinstance(figure, SceneStates):
        return "data:application/zlib;base64," + base64.b64encode(packed_view(figure, display)).decode()
    if isinstance(figure, Scene):
        return "data:image/png;base64," + base64.b64encode(scene_png(figure, display)).decode()
    image = chart_svg(figure, display) if isinstance(figure, Chart) else drawing_svg(figure, display)
    return "data:image/svg+xml;base64," + base64.b64encode(image).decode()

"""Several figures of one size on one sheet. That gives each view a panel, in kinds that show only one."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import cast

from matplotlib.figure import Figure

from influence_cli.plots.drawing import style
from influence_cli.plots.saving import Movie
from influence_cli.plots.selection.request import FigureRequest


def side_by_side(draw: Callable[[FigureRequest], Figure | Movie], request: FigureRequest) -> Figure | Movie:
    """Draw each view of the request by itself, in rows of two where the width allows."""
    width = request.width or style.PAGE
    columns = 1 if width < style.NARROW else 2
    rows = math.ceil(len(request.views) / columns)
    sheet = style.new_figure(width, width)
    slots = iter(sheet.add_gridspec(rows, columns))

    def new_subfigure(_width: float, height: float) -> Figure:
        sheet.set_figheight(rows * height / style.CM_PER_INCH)
        return cast(Figure, sheet.add_subfigure(next(slots)))

    drawings = [
        draw(replace(request, views=[view], width=width / columns, new_figure=new_subfigure))
        for view in request.views
    ]
    movies = [drawing for drawing in drawings if isinstance(drawing, Movie)]
    if not movies:
        return sheet

    def show_all(frame: int) -> None:
        for movie in movies:
            movie.show(frame)

    return movies[0]._replace(figure=sheet, show=show_all)

"""Several figures of one size on one sheet. That gives each design a panel, in kinds that show only one."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import cast

from matplotlib.figure import Figure

from influence_cli.plots.drawing import style
from influence_cli.plots.saving import Movie
from influence_cli.plots.selection.request import Request


def side_by_side(draw: Callable[[Request], Figure | Movie], request: Request) -> Figure | Movie:
    """Draw each view by itself, in rows of two where the width allows."""
    width = request.width or style.PAGE
    columns = 1 if width < style.NARROW else 2
    rows = math.ceil(len(request.views) / columns)
    sheet = style.new_figure(width, width)
    slots = iter(sheet.add_gridspec(rows, columns))

    def tile(_width: float, height: float) -> Figure:
        sheet.set_figheight(rows * height / 2.54)
        return cast(Figure, sheet.add_subfigure(next(slots)))

    drawn = [
        draw(replace(request, views=[view], width=width / columns, new_figure=tile)) for view in request.views
    ]
    if not (movies := [each for each in drawn if isinstance(each, Movie)]):
        return sheet

    def show(frame: int) -> None:
        for movie in movies:
            movie.show(frame)

    return movies[0]._replace(figure=sheet, show=show)

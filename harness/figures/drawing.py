"""Turns figures into the contents of their files, in other processes if it may."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass

from harness.base.processes import Pool
from harness.figures.model import Figure, Panel
from harness.figures.pgfplots import to_tex
from harness.figures.text import Math


@dataclass(frozen=True)
class Drawing:
    """The files of one figure, and the error if some of them could not be made."""

    experiment: str
    name: str
    caption: str
    files: dict[str, bytes]  # by suffix
    failure: str | None
    second_name: str = ""


def draw(figure: Figure) -> Drawing:
    """Render a figure in every format. An error is returned in the result, and not raised."""
    files, failure = {}, None
    try:
        files["tex"] = to_tex(figure).encode()
        from harness.figures.raster import render

        files["png"], files["pdf"] = render(figure)
    except Exception as error:  # the other figures are still wanted
        failure = f"{type(error).__name__}: {error}"
    return Drawing(
        figure.experiment, figure.name, figure.caption, files, failure, figure.second_name
    )


def warm_up(processes: int) -> None:
    """Let the processes that will draw load matplotlib and its fonts, and do not wait for them."""
    if processes:
        with closing(Pool(processes)) as pool:
            for _ in range(processes):
                pool.submit(_draw_a_trifle, callback=lambda _: None)


def _draw_a_trifle() -> None:
    draw(Figure("", "", [Panel((Math("n", "n"),), (), ())]))


@contextmanager
def drawing(figures: Sequence[Figure], processes: int) -> Iterator[Iterator[Drawing]]:
    """Give an iterator over the figures' drawings.

    With other processes the work begins at once, and the caller can do something else.
    """
    if not processes or not figures:
        yield map(draw, figures)
    else:
        pool = Pool(processes)
        with closing(pool), pool.map(draw, figures, return_as="generator") as drawings:
            yield drawings

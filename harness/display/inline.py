"""What `harness.run` shows: progress in a notebook or a terminal, and elsewhere only warnings."""

import html
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from harness.base.errors import without_controls
from harness.display.console import make_console, reuse_line
from harness.display.progress import Progress
from harness.display.tally import Tally
from harness.execution.compute import WorkOutcome
from harness.execution.plan import Work
from harness.model.study import Study
from harness.pipeline import Advance


class Inline:
    """The `Listener` of `harness.run`."""

    def warn(self, message: str) -> None:
        warnings.warn(without_controls(message), stacklevel=2)

    @contextmanager
    def computing(self, study: Study, works: list[Work], *_: object) -> Iterator[Advance]:
        ipython: Any = sys.modules.get("IPython")
        if works and ipython and hasattr(ipython.get_ipython(), "kernel"):
            yield _in_a_notebook(Tally(study, works), sys.modules["IPython.display"])
        elif works and sys.stdout and sys.stdout.isatty() and make_console().is_interactive:
            with Progress(make_console(), study, works, transient=True) as progress:
                yield progress.advance
        else:
            yield lambda _: None

    def reused(self, replicates: int, files: Sequence[str]) -> None:
        print(reuse_line(replicates, files, "pass fresh=True"), file=sys.stderr)

    def tell(self, *_: object) -> None:
        """Show nothing, since the caller gets the rows themselves."""

    analysed = written = tell


def _in_a_notebook(tally: Tally, display: Any) -> Advance:
    """Show progress bars in plain HTML, since rich's live display would need widgets."""

    def frame() -> dict[str, str]:
        rows = "".join(
            f"<tr><th>{html.escape(name)}<td><progress value='{share:.4f}'></progress>"
            f"<td>{words}<td>{runs}"
            for name, share, words, runs in tally.bars()
        )
        return {"text/plain": tally.status(), "text/html": f"<table>{rows}</table>{tally.status()}"}

    handle = display.display(frame(), raw=True, display_id=True)

    def advance(outcomes: list[WorkOutcome]) -> None:
        tally.advance(outcomes)
        handle.update(frame(), raw=True)

    return advance

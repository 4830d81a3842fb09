"""What `harness.run` shows: only warnings."""

import warnings
from contextlib import AbstractContextManager, nullcontext

from harness.pipeline import Advance


class Quiet:
    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)

    def computing(self, *_: object) -> AbstractContextManager[Advance]:
        return nullcontext(lambda _: None)

    def analysed(self, *_: object) -> None:
        pass

    def written(self, *_: object) -> None:
        pass

"""The contract of a diversity measure. kernels/base/measure.pxd has the other half."""

from abc import abstractmethod
from typing import Any, ClassVar

from harness.components.component import Component


class Measure(Component):
    """A subclass defines `kernel`. Unless it says that it `finds_optimum`, runs need a budget."""

    blind: ClassVar[bool] = False  # it tells no two populations apart
    # Whether its best populations are those of `Problem.optimal_imbalances`, and if so, whether
    # it also needs the least total imbalance to be spread as evenly as possible.
    finds_optimum: ClassVar[bool] = False
    wants_even_spread: ClassVar[bool] = False
    quantity: ClassVar[str | None] = None  # a recorded value that matters only where it is used

    @abstractmethod
    def kernel(self) -> Any:
        """Return a new instance of a subclass of `Measure` in kernels/base/measure.pxd."""

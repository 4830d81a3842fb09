import os
import sys

from harness.cli import main

if __name__ == "__main__":
    # Nothing here multiplies large matrices, and idle BLAS threads burn CPU time at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.exit(main())

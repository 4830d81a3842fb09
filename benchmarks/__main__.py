import os
import sys


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads count as CPU time
    from benchmarks.parts import PARTS, USUAL
    from harness.base import machine
    from harness.base.native import BUILD

    names = sys.argv[1:] or USUAL
    if unknown := set(names) - set(PARTS):
        sys.exit(f"unknown part {min(unknown)}. The parts are: {', '.join(PARTS)}")
    print(*machine.describe().values(), BUILD, sep=", ")
    print("\n| work | measured | target |\n|---|---|---|")
    for name in names:
        for line in PARTS[name]():
            print("|", " | ".join(line), "|", flush=True)


main()

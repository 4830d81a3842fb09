#!/bin/bash
# Runs this build under QEMU, on a CPU without AVX2 and on one without AVX-512. Needs qemu-user.
# `make check-old-cpu` compares their rows with this machine's.
set -euo pipefail
source "$(dirname "$0")/common.sh"
use_work_folder edo-old-cpu
cd "$SRC"

for pair in Nehalem:portable Haswell-v4:avx2; do
    emulated=(qemu-x86_64 -cpu "${pair%:*},check=off" "$PYTHON")
    "${emulated[@]}" -c "from harness._kernels import BUILD; assert BUILD == '${pair#*:}', BUILD"
    rm -rf "$WORK/here" "$WORK/there"
    # A child process would escape the emulator, hence threads.
    "${emulated[@]}" -m harness checks/rows.toml --no-figures --backend threads --out "$WORK/there" |
        tail -n 1
    compare_rows "$WORK" "${pair%:*}"
done

#!/bin/bash
# Runs the kernels' tests under GCC's address and undefined-behaviour sanitizers. Linux only.
# `make check-sanitizers` builds the checkout in $WORK. Any finding ends the run with an error.
set -euo pipefail
source "$(dirname "$0")/common.sh"
use_work_folder edo-sanitizers
copy_checkout "$WORK"
cd "$WORK"

flags="-fsanitize=address,undefined -fno-sanitize-recover=all"
CC=gcc CFLAGS=$flags LDFLAGS=$flags HARNESS_HOOKS=1 HARNESS_OPTIMISE=-O1 \
    "$PYTHON" setup.py --quiet build_ext --inplace

# Python itself is built without the sanitizers, and frees little at its exit.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1
# The statistical tests are left out: they repeat the same code many times.
tests=(tests/model/test_released.py tests/kernels/test_{components,contract,callbacks}.py
       tests/kernels/test_{fixed_runs,fixed_steps,index,large_ties,runs,snapshot,sparse,sweeps}.py
       tests/kernels/test_spea2_and_nsga3.py tests/user/test_operators.py)
"$PYTHON" -m pytest -q -x --capture=sys -n auto --maxprocesses 4 --dist worksteal "${tests[@]}"

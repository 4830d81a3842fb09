#!/bin/bash
# Runs edo-harness on 64-bit ARM CPython under QEMU. Debian 12, x86-64, root; apt and PyPI only.
# `make check-arm` builds the checkout in $WORK, and compares its rows with this machine's.
# Afterwards: cd $WORK/src && $WORK/armpy -m pytest tests/kernels/test_samplers.py
set -euo pipefail
source "$(dirname "$0")/common.sh"
use_work_folder edo-arm
cd "$WORK"

if ! command -v qemu-aarch64 >/dev/null || ! command -v aarch64-linux-gnu-gcc >/dev/null; then
    apt-get -qq update
    DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 install -y \
        --no-install-recommends qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
fi

# Debian's ARM packages, unpacked into root/. The system's apt lists and packages stay as they are.
if [ ! -e root/.done ]; then
    mkdir -p apt/lists/partial apt/archives/partial root && touch apt/status
    own=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::Cache=$PWD/apt"
         -o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::State::status=$PWD/apt/status")
    apt-get "${own[@]}" update
    apt-get "${own[@]}" install -y --download-only --no-install-recommends \
        python3.11 libpython3.11-dev libstdc++6
    for deb in apt/archives/*.deb; do dpkg -x "$deb" root; done
    rm -rf apt && touch root/.done
fi

if [ ! -e site/pytest ]; then
    python3 -m venv host && host/bin/pip -q install -U pip
    mapfile -t needs < <(python3 -c 'import sys, tomllib
print(*tomllib.load(open(sys.argv[1], "rb"))["project"]["dependencies"], sep="\n")' "$SRC/pyproject.toml")
    host/bin/pip -q install --target site --python-version 3.11 --only-binary :all: \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 "${needs[@]}" hypothesis pytest
fi

cat >armpy <<END
#!/bin/bash
exec qemu-aarch64 -cpu cortex-a72 -L $WORK/root -E PYTHONPATH=$WORK/site $WORK/root/usr/bin/python3.11 "\$@"
END
chmod +x armpy

copy_checkout src
cd src
# setup.py runs on this machine, with the compiler and the headers for ARM.
CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" \
    CFLAGS="-I$WORK/root/usr/include/python3.11 -idirafter $WORK/root/usr/include" \
    _PYTHON_HOST_PLATFORM=linux-aarch64 SETUPTOOLS_EXT_SUFFIX=.so HARNESS_HOOKS=1 \
    "$PYTHON" setup.py --quiet build_ext --inplace

# QEMU cannot start ARM children, hence threads.
rm -rf ../out
../armpy -m harness checks/rows.toml --no-figures --backend threads --jobs 1 --out ../out/there | tail -n 1
compare_rows "$WORK/out" ARM

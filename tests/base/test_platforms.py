"""What other systems would get, as far as that can be seen from any."""

import os
import runpy
import shlex
import subprocess
import sys
import sysconfig
from types import SimpleNamespace

import pytest
from command import ROOT

from harness.base.native import kernel
from harness.base.shell import command_line


def test_a_command_line_can_be_pasted():
    words = ["--out", "rep orts\\é\\", "a&b", "C:\\x\\y.toml"]
    assert command_line(words, windows=True) == '--out "rep orts\\é\\\\" "a&b" C:\\x\\y.toml'
    assert shlex.split(command_line(words, windows=False)) == words
    echo = [sys.executable, "-c", "import sys; print(ascii(sys.argv[1:]))", *words]
    assert subprocess.check_output(command_line(echo), shell=True, text=True).strip() == ascii(
        words
    )


@pytest.fixture
def builds(monkeypatch):
    """The compiler's flags for each extension that setup.py asks for."""

    def builds(platform):
        tools = SimpleNamespace(
            Extension=lambda name, _, **options: (name, options["extra_compile_args"]),
            setup=None,
            build_ext=object,
        )
        for name in ("setuptools", "setuptools.command.build_ext"):
            monkeypatch.setitem(sys.modules, name, tools)
        monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
        monkeypatch.setattr(sys, "platform", "darwin")
        monkeypatch.chdir(ROOT)
        return dict(runpy.run_path("setup.py")["extensions"]())

    return builds


def test_a_universal_mac_gets_both_builds(builds):
    flags = builds("macosx-10.9-universal2")["harness._kernels.avx2.base.batch"]
    assert flags[flags.index("-mavx2") - 1] == "-Xarch_x86_64"
    assert {name.split(".")[2] for name in builds("macosx-14.0-arm64")} == {"portable"}


def test_only_hot_modules_are_built_for_each_instruction_set(builds):
    names = builds("linux-x86_64")
    assert "harness._kernels.portable.base.run" in names
    assert "harness._kernels.avx2.base.run" not in names
    assert "harness._kernels.avx2.base.order" in names
    assert "harness._kernels.avx512.base.order" not in names
    assert "-mavx512vpopcntdq" in names["harness._kernels.avx512.base.panel"]
    assert not any("avx" in flag for flag in names["harness._kernels.portable.base.panel"])


def test_32_bits_are_refused(builds, monkeypatch):
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    with pytest.raises(SystemExit, match="Install a 64-bit Python"):
        builds("win32")


def test_a_free_threaded_python_is_refused(builds, monkeypatch):
    monkeypatch.setitem(sysconfig.get_config_vars(), "Py_GIL_DISABLED", 1)
    with pytest.raises(SystemExit, match="does not support free-threaded Python"):
        builds("linux-x86_64")


@pytest.mark.parametrize(("value", "obeyed"), [(" Portable ", True), ("avx-2", False)])
def test_a_choice_of_build_is_obeyed_or_warned_of(value, obeyed):
    code = "from harness._kernels import BUILD; print(BUILD)"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"HARNESS_KERNELS": value},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.strip() == ("portable" if obeyed else kernel("base.cpu").builds()[-1])
    assert ("Set it to one of: portable" in done.stderr) != obeyed

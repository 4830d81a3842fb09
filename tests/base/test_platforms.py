"""What other systems would get, as far as that can be seen from any."""

import runpy
import shlex
import subprocess
import sys
import sysconfig
from types import SimpleNamespace

import pytest
from command import ROOT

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
        found = {}
        tools = SimpleNamespace(
            Extension=lambda name, _, **options: (name, options["extra_compile_args"]),
            setup=lambda ext_modules, **_: found.update(ext_modules),
            cythonize=lambda extensions, **_: extensions,
        )
        for name in ("setuptools", "Cython", "Cython.Build"):
            monkeypatch.setitem(sys.modules, name, tools)
        monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
        monkeypatch.setattr(sys, "platform", "darwin")
        monkeypatch.chdir(ROOT)
        runpy.run_path("setup.py")
        return found

    return builds


def test_a_universal_mac_gets_both_builds(builds):
    flags = builds("macosx-10.9-universal2")["harness._kernels_avx2"]
    assert flags[flags.index("-mavx2") - 1] == "-Xarch_x86_64"
    assert list(builds("macosx-14.0-arm64")) == ["harness._kernels"]


def test_32_bits_are_refused(builds, monkeypatch):
    monkeypatch.setattr(sys, "maxsize", 2**31 - 1)
    with pytest.raises(SystemExit, match="Install a 64-bit Python"):
        builds("win32")

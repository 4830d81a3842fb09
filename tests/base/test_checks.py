"""The scripts in checks/ keep to their own folders."""

import os
import subprocess
import sys

import pytest
from command import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="the checks are scripts for Linux")
def test_a_check_spares_the_folder_that_work_names(tmp_path):
    """Many clusters set WORK to the folder with the user's data."""
    data, stubs = tmp_path / "data", tmp_path / "stubs"
    for folder in (data, stubs):
        folder.mkdir()
    (data / "thesis.tex").touch()
    for name in ("qemu-x86_64", "python"):
        (stubs / name).write_text("#!/bin/sh\n")
        (stubs / name).chmod(0o755)
    variables = {
        "WORK": str(data),
        "CHECK_HOME": str(tmp_path),
        "CHECK_PYTHON": str(stubs / "python"),
        "PATH": f"{stubs}:{os.environ['PATH']}",
    }
    subprocess.run(["bash", ROOT / "checks" / "old-cpu.sh"], env=os.environ | variables, check=True)
    assert [path.name for path in data.iterdir()] == ["thesis.tex"]
    assert (tmp_path / "edo-old-cpu").is_dir()

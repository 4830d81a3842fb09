from pathlib import Path

import pytest
import released

RECORDED = (Path(__file__).parents[1] / "data" / "released.csv").read_text().splitlines()


@pytest.mark.parametrize(("problem", "k"), released.PROBLEMS)
def test_released_configs_give_the_same_rows(problem, k):
    expected = [line for line in RECORDED if line.split(",")[:3:2] == [problem, str(k or "")]]
    assert list(released.lines(problem, k)) == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("algorithm", released.FIXED)
def test_released_algorithms_of_fixed_size_give_the_same_rows(algorithm):
    expected = [line for line in RECORDED if line.startswith(f"{algorithm} ")]
    assert list(released.fixed_lines(algorithm)) == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_released_problems_from_files_give_the_same_rows():
    expected = [line for line in RECORDED if line.startswith("instance ")]
    assert list(released.instance_lines()) == expected

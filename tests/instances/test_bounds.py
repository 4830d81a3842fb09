"""A set whose exact cost equals the bound fits, and the next larger one does not."""

import shutil
from pathlib import Path

import pytest
from command import call, read_csv, timeless

import harness

PAIRS = "source target|1 2|3 4|5 6|7 8"
RUN = {"algorithm": "ea", "mu": 1, "max_iterations": 3000, "start": "zeros"}
RELEASED = Path(__file__).parents[1] / "data" / "misread"


@pytest.mark.parametrize(
    ("cost", "bound", "vertices"),
    [
        ("2/3", 2, 3),
        ("2/3", 1.999999999999, 2),
        ("1/(n-5)", "1/(n-5)", 1),
        ("1/(n+1)", "2/(n+1)", 2),
        ("degree/3", "4/3", 4),
        ("degree/7", "total", 8),
        ("degree/6", "total", 8),
        ("sqrt(2)", "3*sqrt(2)", 3),
        ("sqrt(7*degree)", "3*sqrt(7)", 3),
        ("sqrt(7*degree)", "total/4", 2),
    ],
)
@pytest.mark.parametrize("engine", ["sparse", "step"])
def test_vertices_at_the_bound(file, cost, bound, vertices, engine):
    keys = {"problem": "max_coverage", "instance": str(file(PAIRS)), "cost": cost, "bound": bound}
    keys |= RUN | {"engine": engine}
    for chosen in range(vertices, min(vertices + 2, 9)):
        start = {"start": "1" * chosen + "0" * (8 - chosen), "max_iterations": 0}
        assert (harness.simulate(**keys | start).violation > 0) == (chosen > vertices)
    assert harness.simulate(**keys).best == min(2 * vertices, 8)
    greedy = harness.simulate(**keys | {"start": "greedy", "max_iterations": 0})
    assert greedy.best == min(2 * vertices, 8)


def test_fractions_with_too_many_denominators_to_add_exactly(file):
    """The centre of a star with d leaves costs 1/d, and there is a star for each d up to 60."""
    edges, centres = [], []
    for leaves in [*range(2, 61), *[6] * 5]:
        centres.append(centre := len(edges) + len(centres))
        edges += [f"{centre} {centre + 1 + leaf}" for leaf in range(leaves)]
    sixths = {centres[4], *centres[-5:]}
    start = "".join(str(int(i in sixths)) for i in range(len(edges) + len(centres)))
    keys = {"problem": "max_coverage", "instance": str(file("|".join(edges))), "cost": "1/degree"}
    assert harness.simulate(**keys, bound=1, start=start, max_iterations=0).violation == 0


@pytest.mark.parametrize("third", [2 / 3, "0.666666666666667"])
def test_weights_that_a_program_wrote_for_a_fraction(file, third):
    path = file("4 2|" + f"1 {third}|" * 4)
    assert harness.simulate(problem="knapsack", instance=str(path), **RUN).best == 3


def test_such_a_row_replays_from_its_15_digits(file, here):
    keys = {"problem": "max_coverage", "instance": str(file(PAIRS)), "cost": "2/3", "bound": "4/3"}
    call(keys | RUN | {"runs": 1}, here / "out")
    (row,) = read_csv(here / "out" / "runs.csv")
    assert (row["best"], harness.simulate(**row).best) == ("4", 4)


def test_only_the_misread_rows_of_an_earlier_release_are_computed_again(here):
    shutil.copytree(RELEASED, here, dirs_exist_ok=True)
    before = read_csv(here / "runs.csv")
    with pytest.warns(UserWarning, match="6 of 12 stored rows") as caught:
        call(here / "study.toml", here)
    message = " ".join(str(each.message) for each in caught)
    assert "rounded the costs" in message and "an earlier release misread it" in message
    after = read_csv(here / "runs.csv")
    for old, new in zip(before, after, strict=True):
        assert old == new if old["experiment"] == "right" else timeless([old]) != timeless([new])
    assert [row["best"] for row in after if row["experiment"] == "wrong"] == [
        "6",
        "6",
        "4",
        "4",
        "11",
        "11",
    ]

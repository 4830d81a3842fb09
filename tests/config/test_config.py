import contextlib
import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import ConfigError
from harness.config.document import BUNDLED
from harness.config.load import load
from harness.model.keys import KEYS

CLEAN = """\
# Größe
seed = 1000000
[[experiment]]
name = "a"
n = [16, 64]
k = ["sqrt(n)", 4]
mutation = "one_bit"
max_iterations = "2*n"
trace = true
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "mein Ordner é" / "study.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load(path)

    return read


def content(study):
    return [(each.name, each.points, each.trace) for each in study.experiments]


@pytest.mark.parametrize(
    "variant",
    [CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")]
    + [
        CLEAN.replace(old, new)
        for old, new in [
            ("\n", "\r\n"),
            ("\n", "\r"),
            (" = ", "\u00a0=\t"),
            ("mutation", "Mutation"),
            ("max_iterations", '" Max-Iterations "'),
            ("one_bit", " ONE-BIT "),
            ("one_bit", "one bit"),
            ("true", "TRUE"),
            ("64", '" 64"'),
            ("64", "64.0"),
            ("64", "64, 16, 64"),
            ("1000000", "1e6"),
            ("1000000", '"1_000_000"'),
            ("[[experiment]]", "[experiment]"),
            ("[[experiment]]", " [[ Experiment ]]"),
            ("sqrt(n)", "√n"),
            ("sqrt(n)", " SQRT( N ) "),
            ("2*n", "2n"),
        ]
    ],
)
def test_as_people_write_them(read, variant):
    assert variant != CLEAN, "the replacement matches nothing"
    assert content(read(variant)) == content(read(CLEAN))


def test_defaults(read):
    (experiment,) = read("n = 32\nk = 4").experiments
    (point,) = experiment.points
    assert (experiment.name, point.runs) == ("study", 30)
    assert str(point.setting) == (
        "problem=lotz_k, n=32, k=4, measure=total, mutation=standard, start=random, "
        "stop=optimal, rate=0.03125, seed=0"
    )
    assert read("n = 8\nk = 4\nmeasure = 'none'").experiments[0].points[0].setting.stop == "cover"


def test_exclude_by_rule_and_by_value():
    def left(exclude):
        points = load({"n": [8, 16], "k": [4, "n/2"], "exclude": exclude}).experiments[0].points
        return [(point.setting.n, point.rules["k"]) for point in points]

    assert left([{"k": "n/2"}]) == [(8, "4"), (16, "4")]
    assert left([{"k": 4}]) == [(16, "n/2")]
    assert left({"n": 16, "k": "n/4"}) == [(8, "4"), (8, "n/2"), (16, "n/2")]
    assert len(load({"n": [4, 8], "k": 8, "exclude": [{"n": 4}]}).experiments[0].points) == 1


def test_keys_apply_only_where_they_belong():
    config = {"n": 8, "k": [2, 3], "problem": ["lotz_k", "lotz"], "beta": [2, 3]}
    study = load(config | {"mutation": ["standard", "heavy_tailed"]})
    assert len(study.experiments[0].points) == 3 * 3


BASE = "n = 8\nk = 4\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + "mesure = 'total'", 'unknown key "mesure". Did you mean "measure"'),
        (BASE + "n_partitions = 12", 'Did you mean "divisions"'),
        (BASE + "measure = 'sortd'", '`measure`: unknown value "sortd". Did you mean "sorted"'),
        (BASE + "mutation = 'SEMO'", 'Did you mean "one_bit"'),
        (BASE + "measure = 3", "`measure`: unknown value 3"),
        (BASE + "N = 9", "`n`: the key is given twice"),
        (BASE + "n = 9", "line 3.*given twice"),
        (BASE + "runs = 2.5", "`runs`: 2.5 is not a whole number"),
        (BASE + "runs = 1.000", "`runs`: 1.000 can be read two ways"),
        (BASE + "runs = true", "`runs`: True is not a number"),
        (BASE + "runs = [1, 2]", "`runs`: it takes one value"),
        (BASE + "runs = 0", "`runs`.*Use 1 to"),
        (BASE + "runs = 1e15", "`runs`.*Use 1 to 10,000,000"),
        (BASE + "runs = nan", "`runs`.*not a finite number"),
        (BASE + "runs = 1e999999999", "`runs`.*too large"),
        (BASE + "runs = 6e6\nmeasure = ['total', 'sorted']", "12,000,000 replicates in all"),
        (BASE + "runs = 1e5\ntrace = true", "`trace`.*limit"),
        (BASE + "seed = -1", "`seed`.*out of range"),
        (BASE + "seed = " + "9" * 5000, "too many digits"),
        (BASE + "measure = “total”", "line 3.*curly quotes"),
        (BASE + "measure = total", "line 3.*need quotes"),
        (BASE + "runs = 1,000", "line 3.*separators"),
        (BASE + 'start = "C:\\temp\\new"', "`start`.*control character"),
        (BASE + 'start = "C:\\users"', "line 3.*single quotes"),
        (BASE + "start = 'best.txt'", "`start`: there is no file"),
        (BASE + "normalize = 'log(n)'", "`normalize`.*ln"),
        (BASE + "normalize = 'n - 8'", "`normalize`.*positive"),
        (BASE + "max_iterations = '2^62 + 1'", r"`max_iterations`.*2\^62"),
        (BASE + "rate = 1", "`rate`.*probability"),
        (BASE + "beta = 2", "`beta` has no effect"),
        (BASE + "mutation = 'heavy_tailed'\nbeta = 1", "`beta`.*more than 1"),
        (BASE + "exclude = [{ n = 9 }]", "`exclude`: no setting .* has n = 9"),
        (BASE + "exclude = [{ n = 8 }]", "every setting"),
        (BASE + "exclude = [8]", "`exclude`: 8 is not a table"),
        (BASE + "exclude = [{ m = 8 }]", '`exclude`: unknown key "m"'),
        (BASE + "measure = 'none'\nstop = 'optimal'", "never end.*`max_iterations`"),
        (BASE + "stop = 'budget'", "never end.*`max_iterations`"),
        (BASE + "problem = 'ojzj'\nmutation = 'one_bit'", "never end.*cover the front"),
        ("n = 8\nproblem = 'oneminmax'\nmutation = 'one_bit'", "never end.*diversify"),
        ("n = 8\nproblem = 'oneminmax'\nengine = 'skip'", "`engine`.*not exact"),
        (BASE + "problem = 'oneminmax'", "`k` has no effect"),
        ("n = 9\nproblem = 'cocz'", "`n`.*even"),
        ("n = 8\nk = 5\nproblem = 'ojzj'", "`k`.*n/2 = 4"),
        (BASE + "engine = 'skip/99'", "no engine skip/99"),
        (BASE + "[[experiment]]\n[[experiment]]", "two experiments are called"),
        (BASE + "[[experiment]]\n[[experiment]]\nname = 'b'\nk = 9", 'experiment "b": `k`'),
        ("k = 4", "`n` is missing"),
        ("", "`n` is missing"),
        ("n = 8", "`k` is missing"),
        ("n = []\nk = 2", "`n`: the list is empty"),
        ("n = [[8]]\nk = 2", "`n`.*not a number"),
        ("n = 8\nk = 1", "`k`.*between 2 and n = 8"),
        ("n = 8\nk = '2n'", r'k = 16 \(from "2\*n"\).*between 2 and n = 8'),
        ("n = 8\nk = 2.5", "`k`.*whole number"),
        ("n = 8\nk = '9^9^9^9'", "`k`.*too large"),
        ("n = 1000000000\nk = 2", "`n`.*100,000"),
        ("n = 40000\nk = 'n'", "`n`.*GB of memory"),
        (f"n = {list(range(2, 200))}\nk = {list(range(2, 200))}", "39,204 settings"),
        ("n = " + "[" * 99 + "]" * 99, "nest deeper"),
        ("n = " + "[" * 50_000, "nest deeper"),
        ("a." * 50_000 + "a = 1", "nest deeper"),
        ("#" * 300_000, "larger than the limit"),
        (b"PK\x03\x04\0\0\xff", "not a text file"),
        ((BASE + "name = 'é'").encode("cp1252"), "`name`.*Save the file as UTF-8"),
    ],
    ids=lambda value: re.sub(r"\W+", "-", str(value))[-40:],
)
def test_errors_name_the_file_the_key_and_the_fix(read, text, message):
    with pytest.raises(ConfigError, match=message) as error:
        read(text)
    assert "study.toml" in str(error.value)


def test_a_missing_file_lists_the_bundled_configs():
    with pytest.raises(ConfigError, match=r"no config file papre.*paper"):
        load("papre")


@pytest.mark.parametrize("path", sorted(BUNDLED.glob("*.toml")), ids=lambda path: path.stem)
def test_bundled_configs_load_by_name(path):
    assert content(load(path.stem)) == content(load(path))


@pytest.mark.slow
@settings(max_examples=600)
@given(
    st.lists(
        st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 4), st.binary(max_size=3)), max_size=4
    )
)
def test_damaged_files_give_a_study_or_a_message(tmp_path_factory, edits):
    data = CLEAN.encode()
    for at, cut, new in edits:
        data = data[:at] + new + data[at + cut :]
    path = tmp_path_factory.getbasetemp() / "fuzz.toml"
    path.write_bytes(data)
    with contextlib.suppress(ConfigError):
        assert load(path).replicates > 0


SCALARS = st.one_of(
    st.integers(-2, 70),
    st.integers(),
    st.floats(),
    st.decimals(),
    st.booleans(),
    st.dates(),
    st.text(max_size=5),
    st.sampled_from(["n", "k", "1/n", "n^n", "worst", "none", "ojzj", "budget", "skip", "a.py:f"]),
)
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from([*KEYS]), inner, max_size=2)
    ),
    max_leaves=4,
)


@pytest.mark.slow
@settings(max_examples=1500)
@given(st.dictionaries(st.sampled_from([*KEYS, "experiment"]), VALUES, max_size=2))
def test_any_values_give_a_study_or_a_message(keys):
    with contextlib.suppress(ConfigError):
        assert load({"n": 8, "k": 4} | keys).replicates > 0


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ('"a=TRUE#1"', "a=TRUE#1"),
        ("'b = False'  # it's TRUE", "b = False"),
        (r'"\"=TRUE #"', '"=TRUE #'),
        ('"""\n[Experiment]"""', "[Experiment]"),
    ],
)
def test_text_in_quotes_is_never_respelt(read, written, name):
    (experiment,) = read(f"{BASE}name = {written}\ntrace = TRUE").experiments
    assert (experiment.name, experiment.trace) == (name, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("stem", ["gr\udcf6\udcdfe", "a\n=1+1"], ids=ascii)
def test_a_file_name_is_checked_as_a_name_is(tmp_path, stem):
    path = tmp_path / f"{stem}.toml"
    path.write_text(BASE)
    with pytest.raises(ConfigError, match="Rename the file") as error:
        load(path)
    assert str(error.value).isprintable()
    path.write_text(BASE + "name = 'a'")
    assert load(path).name.isprintable()


def test_a_divisor_keeps_all_its_digits():
    (point,) = load({"n": 8, "k": 3, "normalize": "n/k"}).experiments[0].points
    assert point.divisor == 8 / 3

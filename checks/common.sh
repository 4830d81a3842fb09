# What the checks share. Each works in a folder of its own, $WORK.
SRC=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
PYTHON=${CHECK_PYTHON:-$SRC/.venv/bin/python}

# Sets WORK to a folder with this name, in $CHECK_HOME or else in the temporary folder. The checks
# overwrite and delete what is in it. An inherited WORK is ignored, since on many clusters that
# names the user's own data.
use_work_folder() {
    WORK=$(realpath -m "${CHECK_HOME:-${TMPDIR:-/tmp}}/$1")
    mkdir -p "$WORK"
}

# Copies the sources to a folder. A build that is there already is reused where it is up to date.
copy_checkout() {
    mkdir -p "$1"
    (cd "$SRC" && git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf -) |
        tar -xf - -C "$1"
}

# Runs rows.toml on this machine, and demands that every column but `seconds` equals that in $1/there.
compare_rows() {
    (cd "$SRC" && "$PYTHON" -m harness checks/rows.toml --no-figures --out "$1/here" | tail -n 1)
    "$PYTHON" - "$2" "$1"/{here,there}/runs.csv <<'END'
import csv, sys
name, *paths = sys.argv[1:]
a, b = ([row | {"seconds": ""} for row in csv.DictReader(open(p, encoding="utf-8"))] for p in paths)
if not a or a != b:
    sys.exit(f"The rows on {name} differ from those on this machine.")
print(f"{len(a)} rows are equal on {name} and on this machine.")
END
}

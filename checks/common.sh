# What the checks share. Each works on a copy of the checkout, in the folder $WORK.
SRC=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
PYTHON=${CHECK_PYTHON:-$SRC/.venv/bin/python}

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

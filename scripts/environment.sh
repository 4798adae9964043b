# Sourced by the launchers, with $root set to the checkout and $group to "run" or "develop".
# Brings .venv and the compiled kernels up to date. When they are, it costs two calls of find.

venv="$root/.venv"
if [ ! -e "$venv/ready-$group" ] || [ -n "$(
    find "$root/compute" "$root/pyproject.toml" "$root/constraints.txt" "$root/setup.py" \
        "$root/proto/tcountdb_proto/__init__.py" \
        -newer "$venv/ready-$group" \( -name '*.py' -o -name '*.toml' -o -name '*.txt' \) -print
)" ] || [ -z "$(find "$root/compute/tcountdb_compute/waring" -name '*.so' -print)" ]; then
    for python in "${PYTHON:-python3}" python3.11 python3.12 python3.13 python3.14 ""; do
        if [ -z "$python" ]; then
            echo "tcountdb: Python 3.11 or later is needed; name it in PYTHON" >&2
            exit 1
        fi
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            break
        fi
    done
    "$python" "$root/scripts/prepare.py" "$group" </dev/null >&2
fi

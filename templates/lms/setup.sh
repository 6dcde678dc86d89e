#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -euo pipefail

root=$(cd "$(dirname "$0")" && pwd)
[ -d "$root/source" ] || root=$(dirname "$root")

# Prints a Python that is new enough and can make a virtual environment.
find_python() {
    for python in python3 python3.14 python3.13 python3.12 python3.11; do
        if "$python" -c 'import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    return 1
}

if ! find_python >/dev/null; then
    export DEBIAN_FRONTEND=noninteractive
    apt-get update
    # Ubuntu 22.04 has Python 3.10, and offers 3.11 beside it. Later releases lack only venv.
    apt-get install -y python3.11 python3.11-venv || apt-get install -y python3 python3-venv
fi

if ! python=$(find_python); then
    echo "probgen needs Python 3.11 or later. Choose Ubuntu 22.04 or later as the base image." >&2
    exit 1
fi

"$python" -m venv "$root/venv"
"$root/venv/bin/python" -m pip install --no-cache-dir "$root"/source/probgen-*.whl

# A broken install should stop the build, not the first student.
"$root/venv/bin/python" -P -c 'import probgen.lms.gradescope.autograder'

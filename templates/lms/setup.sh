#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -euo pipefail

root=$(cd "$(dirname "$0")" && pwd)
[ -d "$root/source" ] || root=$(dirname "$root")

# Prints a Python that is new enough, is a final release, and can make a virtual environment.
find_python() {
    local check='import ensurepip, sys, venv; v = sys.version_info; sys.exit(v < (3, 11) or v.releaselevel != "final")'
    for python in python3 python3.14 python3.13 python3.12 python3.11; do
        if "$python" -c "$check" 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    return 1
}

export DEBIAN_FRONTEND=noninteractive
if ! find_python >/dev/null; then
    # Ubuntu 24.04 and later lack only venv.
    apt-get update
    apt-get install -y python3 python3-venv
fi
if ! find_python >/dev/null; then
    # Ubuntu 22.04 has Python 3.10, and its own 3.11 is a release candidate. This archive has final releases.
    {
        apt-get install -y software-properties-common gnupg &&
            add-apt-repository -y ppa:deadsnakes/ppa &&
            apt-get install -y python3.12 python3.12-venv
    } || true
fi

if ! python=$(find_python); then
    echo "probgen needs Python 3.11 or later, which could not be installed. Choose a newer Ubuntu as the base image." >&2
    exit 1
fi

"$python" -m venv "$root/venv"
"$root/venv/bin/python" -m pip install --no-cache-dir "$root"/source/probgen-*.whl

# A broken install should stop the build, not the first student.
"$root/venv/bin/python" -P -c 'import probgen.lms.gradescope.autograder'

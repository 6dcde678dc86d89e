import os
import subprocess
import sys

import pytest

PRINT = "from probgen.common.process import *; install_ascii_fallback(); print({!a})"


def printed(encoding, *arguments):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    result = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return result.stdout.decode(encoding).strip()


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "sigma1 = -2 x 10^-6 N/mm^2, DeltaT -> Zoe ?"),
        ("cp1252", "sigma1 = -2 × 10^-6 N/mm², DeltaT -> Zoë ?"),
        ("utf-8", "σ₁ = −2 × 10⁻⁶ N/mm², ΔT → Zoë 李"),
    ],
)
def test_signs_and_powers_survive_any_encoding(encoding, expected):
    assert printed(encoding, "-c", PRINT.format("σ₁ = −2 × 10⁻⁶ N/mm², ΔT → Zoë 李")) == expected


def test_a_solution_prints_in_a_windows_pipe():
    assert "sigma" in printed("cp1252", "-m", "probgen", "show", "thermal-rail/welded")

import subprocess
import sys


def test_a_deferred_module_loads_only_when_it_is_used():
    script = """
import sys
from cmzv.cli.deferring import defer_unused_modules
defer_unused_modules()
import numpy, scipy.sparse
print("numpy.polynomial.chebyshev" in sys.modules)
print(numpy.polynomial.Chebyshev([0, 0, 1])(3.0))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["False", "17.0"]

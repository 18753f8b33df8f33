"""A script: run a command, and write its seconds and peak bytes on standard error.

A child starts out counted as large as its parent, so the benchmarks measure through this small one.
"""

import subprocess
import sys
import time

started, peak = time.perf_counter(), float("nan")
subprocess.run(sys.argv[1:], check=True)
seconds = time.perf_counter() - started
if sys.platform != "win32":
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit
print(seconds, peak, file=sys.stderr)

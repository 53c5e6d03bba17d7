"""Speed and memory, as ratios within one run. docs/performance.md gives the method."""

import os

# Before numpy loads: an idle BLAS thread spins for 0.1 s after a call, and that counts as CPU time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

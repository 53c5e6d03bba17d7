"""read_data against pandas.read_csv on a large table of numbers, each in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from .measuring import times

# The peak is read from Linux, since getrusage would count that of the parent process.
MEASURE = """
import pathlib, re, sys, time, pandas
{prepare}
start = time.process_time()
data = read(sys.argv[1])
seconds = time.process_time() - start
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
READERS = "from pag_equiv.adapters import read_data as read", "read = pandas.read_csv"
TABLES = {
    "Four decimals": ("%.4f", 0),
    "Four decimals, 5% of cells blank": ("%.4f", 0.05),
    "17 digits": ("%.17g", 0),
}
COLUMNS, BLOCK = 20, 20_000


def write(path, size, form, missing):
    """One block of rows is repeated, since writing takes longer than reading."""
    rng = np.random.default_rng(0)
    values = np.where(
        rng.random((BLOCK, COLUMNS)) < missing, np.nan, rng.normal(size=(BLOCK, COLUMNS))
    )
    block = "".join(",".join(form % v for v in row) + "\n" for row in values).replace("nan", "")
    with path.open("w") as file:
        file.write(",".join(f"x{at}" for at in range(COLUMNS)) + "\n")
        file.writelines([block] * (size // BLOCK))


def measured(prepare, path):
    code = MEASURE.format(prepare=prepare)
    return np.array(subprocess.check_output([sys.executable, "-c", code, path]).split(), float)


def rows(size=1_000_000):
    yield f"{size:,} rows of {COLUMNS} numbers", "Time over pandas's", "Peak memory over pandas's"
    with tempfile.TemporaryDirectory() as folder:
        for name, (form, missing) in TABLES.items():
            write(path := Path(folder, "table.csv"), size, form, missing)
            ours, theirs = (measured(prepare, path) for prepare in READERS)
            yield name, *map(times, ours / theirs)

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
DROPPING = f"{READERS[0]}_all; read = lambda path: read_all(path, drop='text')", READERS[1]
TABLES = {
    "Four decimals": ("%.4f", 0, None, READERS),
    "Four decimals, 5% of cells blank": ("%.4f", 0.05, None, READERS),
    "17 digits": ("%.17g", 0, None, READERS),
    "Four decimals, and a column of 12 words": ("%.4f", 0, 12, READERS),
    "The same, with that column dropped": ("%.4f", 0, 12, DROPPING),
    "Four decimals, and a label for each row": ("%.4f", 0, 10**9, READERS),
}
COLUMNS, BLOCK = 20, 20_000


def write(path, size, form, missing, words):
    """One block of rows is repeated, since writing takes longer than reading."""
    rng = np.random.default_rng(0)
    values = np.where(
        rng.random((BLOCK, COLUMNS)) < missing, np.nan, rng.normal(size=(BLOCK, COLUMNS))
    )
    block = "".join(",".join(form % v for v in row) + "\n" for row in values).replace("nan", "")
    with path.open("w") as file:
        file.write("text," * bool(words) + ",".join(f"x{at}" for at in range(COLUMNS)) + "\n")
        lines = block.splitlines(keepends=True) * (size // BLOCK)
        file.writelines(
            f"site{at % words}," + line if words else line for at, line in enumerate(lines)
        )


def measured(prepare, path):
    code = MEASURE.format(prepare=prepare)
    return np.array(subprocess.check_output([sys.executable, "-c", code, path]).split(), float)


def rows(size=1_000_000):
    yield f"{size:,} rows of {COLUMNS} numbers", "Time over pandas's", "Peak memory over pandas's"
    with tempfile.TemporaryDirectory() as folder:
        for name, (form, missing, words, readers) in TABLES.items():
            write(path := Path(folder, "table.csv"), size, form, missing, words)
            ours, theirs = (measured(prepare, path) for prepare in readers)
            yield name, *map(times, ours / theirs)

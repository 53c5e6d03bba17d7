"""Work for the workers. This module imports little, so that they start quickly."""

import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import psutil

import pag_equiv as pe


class OwnWarning(UserWarning):
    pass


class TwoPartError(Exception):
    """It pickles, and then fails to load."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def act(order):
    if order == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    elif order == "exit":
        os._exit(3)
    elif order == "warn":
        warnings.warn("take care", OwnWarning, stacklevel=1)
    elif order == "raise":
        raise KeyError("absent")
    elif order == "raise oddly":
        raise TwoPartError("this", "that")
    elif order == "return oddly":
        return (each for each in order)
    return order


def empty(data):
    return pe.MixedGraph(nodes=data.columns)


def dies_on_five_nodes(data):
    act("die" if len(data.columns) == 5 else None)
    return empty(data)


def never_ends(folder, _task):
    """Start a process, leave both numbers in the folder, and keep other threads from running."""
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(300)"])
    for pid in os.getpid(), child.pid:
        (Path(folder) / f"{pid}.pid").touch()
    sum(range(10**11))


def pids_in(folder):
    return [int(path.stem) for path in Path(folder).glob("*.pid")]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)

"""Loads the compiled module with a C++ runtime that serves both it and the interpreter's other packages."""

import ctypes
import importlib
from pathlib import Path


def load_core() -> None:
    """The loader prefers an environment's own libraries, such as conda's, which its SciPy and Matplotlib need. Only where
    that libstdc++ is too old for deal.II does the compiler's take its place; a newer one serves all older code."""
    try:
        importlib.import_module("._core", __package__)
    except ImportError as error:
        if "libstdc++" not in str(error):
            raise
        runtime = Path(__file__).with_name("libstdc++.path").read_text()
        try:
            ctypes.CDLL(runtime)
            importlib.import_module("._core", __package__)
        except (ImportError, OSError):
            raise ImportError(f"LSweeps was built with {runtime}, but this Python has loaded an older libstdc++. Update that "
                              "(with conda, install libstdcxx from conda-forge), or import lsweeps before NumPy.") from error


load_core()

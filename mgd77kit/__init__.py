"""Find, correct and list errors in MGD77 marine geophysical cruises."""

from mgd77kit.cruise import Cruise
from mgd77kit.errors import Mgd77Error
from mgd77kit.formats import read, read_all

__version__ = "0.1.0"
__all__ = ["Cruise", "Mgd77Error", "__version__", "read", "read_all"]

"""Find, correct and list errors in MGD77 marine geophysical cruises."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mgd77kit.api import (
        Errata,
        Examination,
        Finding,
        apply_errata,
        read,
        read_all,
        read_errata,
        sniff,
        write,
        write_errata,
    )
    from mgd77kit.cruise import Cruise
    from mgd77kit.errors import Mgd77Error
    from mgd77kit.many import BatchResult, batch

__version__ = "0.1.0"
__all__ = [
    "BatchResult",
    "Cruise",
    "Errata",
    "Examination",
    "Finding",
    "Mgd77Error",
    "__version__",
    "apply_errata",
    "batch",
    "read",
    "read_all",
    "read_errata",
    "sniff",
    "write",
    "write_errata",
]
_HOMES = {"Cruise": "cruise", "Mgd77Error": "errors"}
_HOMES |= {"batch": "many", "BatchResult": "many"}


def __getattr__(name: str) -> Any:
    """Names load when first used, so that no command pays for the others."""
    if name not in __all__:
        raise AttributeError(f"module 'mgd77kit' has no attribute {name!r}")
    return getattr(import_module(f"mgd77kit.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)

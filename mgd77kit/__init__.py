"""Find, correct and list errors in MGD77 marine geophysical cruises."""

import gc
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mgd77kit.api.one_cruise import (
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
    from mgd77kit.columns.frames import Cruise
    from mgd77kit.compilation.job import compile_cruises
    from mgd77kit.compilation.results import Compilation
    from mgd77kit.conversion.job import Converted, convert
    from mgd77kit.crossovers.job import cross, level
    from mgd77kit.crossovers.levels import Levels
    from mgd77kit.crossovers.results import Crossings
    from mgd77kit.description.catalogue import Catalogue
    from mgd77kit.description.catalogue_file import write_catalogue
    from mgd77kit.description.criteria import Choice
    from mgd77kit.description.description import Description
    from mgd77kit.description.job import (
        MadeHeader,
        describe,
        errata_tables,
        find_cruises,
        make_headers,
    )
    from mgd77kit.distributions.job import Statistics, stats
    from mgd77kit.listing.job import list_cruises
    from mgd77kit.management.job import manage
    from mgd77kit.model.errors import Mgd77Error, UnknownColumnError
    from mgd77kit.parallel.batches import batch
    from mgd77kit.parallel.outcomes import BatchResult
    from mgd77kit.parallel.run import RunOptions
    from mgd77kit.plots.job import PlotOptions, plot, save_plot
    from mgd77kit.reports.job import report
    from mgd77kit.serving.job import review_study
    from mgd77kit.sniffer.job import sniff_cruises
    from mgd77kit.sniffer.options import CheckOptions
    from mgd77kit.sniffer.task import SniffResult
    from mgd77kit.synthetic.job import write_demo
    from mgd77kit.underway.job import ReducedCruise, reduce
    from mgd77kit.underway.starting import Proposal, init_reduction
    from mgd77kit.underway.ties import Worksheet, tie

__version__ = "0.2.0"
__all__ = [
    "BatchResult",
    "Catalogue",
    "CheckOptions",
    "Choice",
    "Compilation",
    "Converted",
    "Crossings",
    "Cruise",
    "Description",
    "Errata",
    "Examination",
    "Finding",
    "Levels",
    "MadeHeader",
    "Mgd77Error",
    "PlotOptions",
    "Proposal",
    "ReducedCruise",
    "RunOptions",
    "SniffResult",
    "Statistics",
    "UnknownColumnError",
    "Worksheet",
    "__version__",
    "apply_errata",
    "batch",
    "compile_cruises",
    "convert",
    "cross",
    "describe",
    "errata_tables",
    "find_cruises",
    "init_reduction",
    "level",
    "list_cruises",
    "make_headers",
    "manage",
    "plot",
    "read",
    "read_all",
    "read_errata",
    "reduce",
    "report",
    "review_study",
    "save_plot",
    "sniff",
    "sniff_cruises",
    "stats",
    "tie",
    "write",
    "write_catalogue",
    "write_demo",
    "write_errata",
]

_NAMES_IN = {
    "api.one_cruise": [
        "Errata",
        "Examination",
        "Finding",
        "apply_errata",
        "read",
        "read_all",
        "read_errata",
        "sniff",
        "write",
        "write_errata",
    ],
    "columns.frames": ["Cruise"],
    "compilation.job": ["compile_cruises"],
    "compilation.results": ["Compilation"],
    "conversion.job": ["Converted", "convert"],
    "crossovers.job": ["cross", "level"],
    "crossovers.levels": ["Levels"],
    "crossovers.results": ["Crossings"],
    "description.catalogue": ["Catalogue"],
    "description.catalogue_file": ["write_catalogue"],
    "description.criteria": ["Choice"],
    "description.description": ["Description"],
    "description.job": ["MadeHeader", "describe", "find_cruises", "make_headers", "errata_tables"],
    "distributions.job": ["Statistics", "stats"],
    "listing.job": ["list_cruises"],
    "management.job": ["manage"],
    "model.errors": ["Mgd77Error", "UnknownColumnError"],
    "parallel.batches": ["batch"],
    "parallel.outcomes": ["BatchResult"],
    "parallel.run": ["RunOptions"],
    "plots.job": ["PlotOptions", "plot", "save_plot"],
    "reports.job": ["report"],
    "serving.job": ["review_study"],
    "sniffer.job": ["sniff_cruises"],
    "sniffer.options": ["CheckOptions"],
    "sniffer.task": ["SniffResult"],
    "synthetic.job": ["write_demo"],
    "underway.job": ["ReducedCruise", "reduce"],
    "underway.starting": ["Proposal", "init_reduction"],
    "underway.ties": ["Worksheet", "tie"],
}


def __getattr__(name: str) -> Any:
    """Names load when first used, so that no command pays for the others."""
    for module, names in _NAMES_IN.items():
        if name in names:
            return getattr(_loaded(module), name)
    raise AttributeError(f"module 'mgd77kit' has no attribute {name!r}")


def _loaded(module: str) -> Any:
    """Import a module of this package. That makes no garbage, so none is looked for meanwhile."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return import_module(f"mgd77kit.{module}")
    finally:
        if was_enabled:
            gc.enable()


def __dir__() -> list[str]:
    return list(__all__)

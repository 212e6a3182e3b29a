"""The listing of one cruise: the chosen columns of the chosen records."""

import numpy as np

from mgd77kit.cruise import Cruise
from mgd77kit.listing.columns import Values
from mgd77kit.listing.options import Options


def tabulate(cruise: Cruise, options: Options) -> list[np.ndarray]:
    """An array per selected column. Derived ones come from the whole track, before any filter."""
    values, selection = Values(cruise, options), options.selection
    keep = np.ones(values.size, bool)
    for name in selection.required:
        keep &= values[name] != b"" if values[name].dtype.kind == "S" else ~np.isnan(values[name])
    if selection.tests:
        passed = np.array([test.passes(values[test.column]) for test in selection.tests])
        keep &= passed.any(0) & passed[[test.binding for test in selection.tests]].all(0)
    for name, is_set in selection.bit_tests.items():
        keep &= cruise.flagged(name)[values.stored.rows] == is_set
    return [values[name][keep] for name in selection.columns]

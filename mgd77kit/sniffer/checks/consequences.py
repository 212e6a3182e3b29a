"""A recomputed value is only as good as what it is computed from."""

import numpy as np

from mgd77kit.sniffer.finding import Finding, value_findings
from mgd77kit.sniffer.survey import Survey

_SOURCES = {
    ("mag", "07"): ("mag", ("mtf1", "mtf2", "diur")),
    ("faa", "06"): ("faa", ("gobs",)),
    ("faa", "15"): ("faa", ("gobs", "eot")),
    ("twt", "13"): ("depth", ("twt",)),
}


def check_recomputed_from_bad(cleaned: Survey, findings: list[Finding]) -> list[Finding]:
    """Listing recomputes from flagged values too, so their results need flags of their own."""
    added = []
    for finding in findings:
        if finding.answer and finding.sound and (finding.field, finding.code) in _SOURCES:
            name, sources = _SOURCES[finding.field, finding.code]
            if name == "mag" and not np.isin(cleaned["msens"], (1, 2)).any():
                sources = (f"mtf{finding.evidence['sensor']}", "diur")
            bad = np.zeros(cleaned.size, bool)
            for source in sources:
                bad |= np.isnan(cleaned[source]) & np.isfinite(cleaned.cruise[source])
            what, reason = f"depends on a bad {sources[0]}", f"{name} is to be recomputed"
            bad &= np.isfinite(cleaned[name])
            added += value_findings(cleaned, "recomputed-from-bad", name, bad, what, reason)
    return added

"""Deciding every finding with nobody watching. Where the evidence is thin, the answer is N."""

from dataclasses import replace

import numpy as np

from mgd77kit.sniffer.finding import Finding

_OF_GRADIENT = {
    True: "another check finds this value wrong",
    False: "the value fits its neighbours, or the one before it is the bad one",
}


def decide(findings: list[Finding]) -> list[Finding]:
    """The same findings, each Y or N, with the reason in its message."""
    decided = []
    for finding in findings:
        if finding.kind != "E" or finding.group == "note":
            decided.append(finding)
            continue
        word = "accepted" if finding.sound else "rejected"
        if finding.needs_person:
            word = "needs review"
        text = finding.message.removesuffix("Recommended:").rstrip(" .:")
        why = f" ({word}: {finding.reason})" if finding.reason else f" ({word})"
        decided.append(replace(finding, verdict="Y" if finding.sound else "N", message=text + why))
    return decided


def weigh_gradients(gradients: list[Finding], others: list[Finding], size: int) -> list[Finding]:
    """A steep step has two ends, so it counts only against a record that another check names."""
    weighed = []
    for finding in gradients:
        condemned = np.zeros(size, bool)
        for other in others:
            if other.removes and other.field in (finding.field, "nav"):
                condemned[other.records] = True
        at_fault = condemned[finding.records]
        for sound, reason in _OF_GRADIENT.items():
            parts = finding.only(at_fault == sound)
            weighed += [replace(part, sound=sound, reason=reason) for part in parts]
    return weighed

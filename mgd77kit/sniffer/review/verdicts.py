"""Deciding every finding with nobody watching. Where the evidence is thin, the answer is N."""

from dataclasses import replace

import numpy as np

from mgd77kit.sniffer.finding import Finding


def decide(findings: list[Finding]) -> list[Finding]:
    """The same findings, each Y or N, with the reason in its message."""
    decided = []
    for finding in findings:
        if finding.kind != "E" or finding.group == "note":
            decided.append(finding)
            continue
        word = "accepted" if finding.sound else "rejected"
        if finding.needs_person:
            word = "needs a person"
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
        for chosen, sound, reason in (
            (at_fault, True, "another check finds this value wrong"),
            (
                ~at_fault,
                False,
                "the value fits its neighbours, or the one before it is the bad one",
            ),
        ):
            if chosen.any() and finding.values is not None:
                part = replace(
                    finding, records=finding.records[chosen], values=finding.values[chosen]
                )
                weighed.append(replace(part, sound=sound, reason=reason))
    return weighed

"""Running every check on a cruise."""

from mgd77kit.cruise import Cruise
from mgd77kit.sniffer import gradients, navigation, values
from mgd77kit.sniffer.finding import Finding
from mgd77kit.sniffer.survey import Settings, Survey

_ALONG_TRACK = (
    values.check_ranges,
    values.check_codes,
    values.check_repeats,
    gradients.check_gradients,
    values.check_signs,
    values.check_precision,
)


def examine(cruise: Cruise, settings: Settings) -> tuple[Survey, list[Finding]]:
    """The cruise as the checks saw it, and all that they found."""
    survey = Survey(cruise, settings)
    findings = navigation.check_navigation(survey)
    findings += navigation.summarise_navigation(survey, findings)
    for check in _ALONG_TRACK:
        findings += check(survey)
    return survey, findings

"""The numbers of the review's model. docs/automatic-review.md explains each.

A cost is the natural logarithm of how rare something is, so 7 is about one in a thousand. Costs
rank the accounts of a column. They are not calibrated, and are never shown as odds.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Nature:
    """How a field and its instrument behave. Sizes are in `units`."""

    units: str
    least: float  # the smallest error that is worth an edit
    exact: float  # a repair that is known this well is as good as a measurement
    quietest: float  # the noise of a good instrument, from one value to the next
    noisiest: float  # and of a poor one that still works
    wander: float  # the least change to expect along the track, per square root of a km
    widest: float  # the change to expect between places that are far apart
    wildest: float  # how far noise leaps
    unresolved: float  # what a ship sees and a grid does not, even where the grid is smooth
    feature: float  # km: the width of a real feature that a grid may lack
    tie: float  # by how much a sound cruise commonly differs from a grid throughout
    datum: float  # and by how much it may
    crossover: float  # by how much two sound passes differ on level ground


# Gravity ties err by some mGal, and the Potsdam datum by 14. Old magnetic reference fields err by
# 100 nT, and the daily variation reaches 50.
NATURES = {
    "depth": Nature("m", least=30, exact=40, quietest=5, noisiest=25, wander=20, widest=800,
                    wildest=1500, unresolved=15, feature=15, tie=10, datum=10, crossover=15),
    "faa": Nature("mGal", least=12, exact=5, quietest=0.3, noisiest=2, wander=1, widest=30,
                  wildest=100, unresolved=6, feature=40, tie=9, datum=12, crossover=4),
    "mag": Nature("nT", least=60, exact=20, quietest=3, noisiest=15, wander=12, widest=250,
                  wildest=1000, unresolved=150, feature=30, tie=60, datum=100, crossover=50),
}  # fmt: skip
LEAST_SHARE_OF_DEPTH = 0.05  # a smaller error of a sounding is not worth an edit
SOUND_SPEED_SHARE = 0.015  # of the depth: what the choice of sound speed commonly changes

# The steepest that each field can be.
STEEPEST_FLOOR = 1000.0  # m/km, or 45 degrees
SIDE_ECHO = 0.13  # share of the depth by which a beam 60 degrees wide leaps to a nearer echo
BURIED_GRADIENT = 4.0  # mGal/km from rock that the soundings do not show
UNSOUNDED_GRADIENT = 15.0  # mGal/km, where nothing tells how steep the sea floor is
STRONGEST_SOURCE = 1000.0  # nT that the field can change over a distance equal to the depth
UNSOUNDED_DEPTH = 1.5  # km that are taken for the depth where it is not known
STEADY_SLOPE = 1.7  # times the limit, for a slope that the next step continues: 60 degrees
TYPICAL_SHARE = 1 / 8  # of the limit: the roughest real ground is no rougher on average
NOISE_REACH = 4.0  # standard deviations of noise that are added to the limit
SLOWEST = 2.5  # m/s; fixes wander and a ship swings, so a slower one is taken to move this fast

# Steps.
FREEDOM = 4  # of Student's t, whose long tails real steps and misfits have
HURST = 0.7  # a step n times as long changes n to this power times as much
NEW_FEATURE = 5.0  # the most that a gentle step costs, however calm the ground before it
AT_THE_LIMIT = 10.0  # and one that is as steep as the field can be
BEYOND_THE_LIMIT = 8.0  # more, times the logarithm of how many times too steep it is

# Junk and faults.
JUNK = 6.0  # that a run of junk begins at some value: one in 400
JUNK_WHEN_UNSETTLED = 3.0  # and beside a gap, or for a gravimeter in a turn: one in 20
ANY_VALUE = 4.0  # that junk takes a particular value, or a tare a particular size
JUNK_LENGTH = 2.0  # times the logarithm of the number of values: long runs are rarer
WIDEST_SPIKE = 3  # values
JUNK_PER_KM = 0.02
ODD_SHAPE = 3.0  # that a sounder sees a narrow pit, or a peak narrower than its own beam
KNOWN_SIZE = 2.0  # less for junk, where sure runs show how far the junk of a column leaps
COMMON_FAULT, RARE_FAULT = 13.0, 15.0  # that a known fault begins, and ends
FAULT_PER_KM = 0.001
UNTIED = 1.0  # more, that a gravimeter is off when it sails, since it has just been tied
FAULT_SLACK = 0.02  # share of its size by which a known fault varies, as the speed of sound does

# Witnesses. A voice is one cell of a grid, or one crossover.
LOUDEST_VOICE = 5.0  # the most that one costs, since the witness may be the one that is wrong
VOICE_ON_JUNK = 1.5  # what one costs if the value is junk; sound values average 0.6
WRONG_DATUM = 10.0  # the most that the level of a whole column costs

# Verdicts.
MARGIN_TO_ACT = 5.0
STARK_STEP = 16.0  # a step that is always worth a question: twice as steep as the field can be
MARGIN_TO_ASK = 2.0
STEPS_FOR_REPAIR = 8.0  # that closing the steps at its ends must save
DISSENT = 2.0  # that a witness must lose by an edit to stop it; half as much stops a repair
WITNESS_FOR_REPAIR = 2.0  # that witnesses other than the two steps must save
SHARE_OVER_RIVAL = 0.1  # of what the witnesses save, by which a repair must beat any other
WORTH_ASKING = 2.0  # times the least error that is worth an edit
MOST_REMOVED = 0.5  # share of a column; more is for a person to decide
SHORTEST_REPAIR = 20  # values; fewer fit some repair by chance, and cannot show their character
SHORTEST_LEG = 50.0  # km; nobody changes a unit for less
ROUGHER = 3.0  # times rougher or calmer than the rest, from which values do not pass as data


def surprise(sigmas: np.ndarray | float) -> np.ndarray:
    """Return the cost of a misfit of so many standard deviations: 0.6 for 1, and 8 for 10."""
    return np.asarray((FREEDOM + 1) / 2 * np.log1p(np.square(sigmas) / FREEDOM))


def voice(sigmas: np.ndarray) -> np.ndarray:
    """Return the cost of one witness being off by so many of its standard deviations."""
    return np.asarray(np.minimum(surprise(sigmas), LOUDEST_VOICE))

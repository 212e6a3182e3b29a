"""A gravimeter's log as mGal, by the scale and the bias that suit its kind."""

import numpy as np

from mgd77kit.formats.logs.forms import form_of
from mgd77kit.formats.logs.instruments import Dgs, Rgs, bgm_counts
from mgd77kit.formats.logs.stamped import Lines
from mgd77kit.model.errors import FormatError
from mgd77kit.underway.account import Account, Rows
from mgd77kit.underway.clocks import LoggerClock
from mgd77kit.underway.config import EWING_BIAS, EWING_SCALE, Config
from mgd77kit.underway.streams import CLOCKS_DIFFER, ColumnReader, read_stream, require_some

_DGS_FILTERED = 1  # the cell whose gravity lags
_EARLY = 2.0  # s before its own time at which a line cannot have reached the logger


def read_meter(
    config: Config, logger: LoggerClock, account: Account
) -> tuple[np.ndarray, np.ndarray, str]:
    """Return the times by the clock of the fixes, gravity in mGal, and the calibration in words."""
    settings = config.gravity
    by_column, calibrations = ColumnReader(settings.column, account), set()

    def parse(lines: Lines) -> Rows:
        if lines.is_self_timed:
            time = lines.time
            _check_own_clock(config, lines, logger, account)
        else:
            is_unsure = logger.is_near_reset(lines.time)
            account.dropped["stamped as the logger's clock was reset"] += int(is_unsure.sum())
            if is_unsure.all():
                return np.empty((3, 0))
            lines = lines.only(~is_unsure)
            time = lines.time + logger.error(lines.time)
        form = form_of(lines)
        own = (1.0, 0.0) if form == "DgS" else (EWING_SCALE, EWING_BIAS)  # scale and bias
        status = np.zeros(len(lines))
        if form == "DgS" and settings.column == _DGS_FILTERED:
            account.warn_once("gravity: a DgS meter's column 1 lags by 90 s; leave column out")
        if settings.column or form not in ("DgS", "RGS", "BGM-3"):
            readings = by_column(lines)[1]
        elif form == "DgS":
            readings = Dgs(lines).gravity()
            account.notes.append("read as a DgS AT1M, from the unfiltered gravity in column 2")
        elif form == "RGS":
            readings, *logged = Rgs.of(lines)[:3]
            own = float(np.nanmedian(logged[0])), float(np.nanmedian(logged[1]))
        else:
            readings, status = bgm_counts(lines)
        scale = settings.scale if "gravity.scale" in config.given else own[0]
        bias = settings.bias if "gravity.bias" in config.given else own[1]
        calibrations.add((scale, bias))
        rows = np.array([time - settings.lag, readings * scale + bias, readings])
        return account.drop(rows, status > 0, "the meter's status is not 00")

    rows = read_stream(config, settings, account, parse)
    time, mgal, _ = require_some(account.drop(rows, rows[2] == 0, "zero"), account)
    if len(calibrations) > 1:
        raise FormatError(
            "gravity: the files are of meters with different scales or biases; name those of one"
        )
    ((scale, bias),) = calibrations
    if scale == EWING_SCALE or bias == EWING_BIAS:
        which = (
            "scale and bias are those"
            if (scale, bias) == (EWING_SCALE, EWING_BIAS)
            else "the scale or the bias is that"
        )
        account.warnings.append(f"gravity: {which} of the Ewing's meter")
    account.notes.append(f"mGal = reading x {scale!r} + {bias!r}")
    return time, mgal, f"counts x {scale!r} + {bias!r}"


def _check_own_clock(config: Config, lines: Lines, logger: LoggerClock, account: Account) -> None:
    """A meter's lines may reach the logger late. If they come early, one of the clocks is wrong."""
    early = lines.ahead_of_logger - float(np.median(logger.error(lines.time)))
    if early - config.gravity.lag > _EARLY and early <= CLOCKS_DIFFER:  # more has been warned of
        account.warn_once(
            f"gravity: the meter's clock is {early:.0f} s ahead of the logger's. If the meter's is "
            f"the wrong one, set lag = {early:.0f}, or gravity will be wrong in turns"
        )

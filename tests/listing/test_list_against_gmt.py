"""list beside the installed GMT on real fixed-width cruises, wherever GMT is right."""

import shutil
from pathlib import Path

import numpy as np
import pytest

HAWAII, ALASKA = "01010221", "dummy"

# These print stored values or calendar parts, and must agree byte for byte.
PLAIN = """
    -Fatime,lon,lat,depth
    -Fmgd77
    -Fdat
    -Fid,atime,lat,lon,twt,depth,mtf1,mtf2,mag,gobs,faa
    -Fdrt,tz,ptc,bcc,btc,msens,nqc
    -Flon,id,sln,sspn
    -Fyear,month,day,hour,min,sec
    -Fdate,hhmm,dmin
    -Frtime
    -Fytime
    -Flon,lat,faa -E
    -Flon,lat,depth,mag,faa -E
    -Flon,lat,depth,depth>5000
    -Flon,depth,faa,depth<=3000,faa>=100
    -Flon,depth,faa,DEPTH>4000,FAA<0
    -Flon,depth,mag,DEPTH>4500,mag>100
    -Flon,depth,bcc=99
    -Flon,depth,DEPTH>5000,BTC!=1
    -Flon,bcc,bcc|2
    -Fatime,faa -Da1982-08-20T12:00
    -Fatime,faa -Db1982-08-20T
    -Fatime,faa -DA1982-08-15T01:09:00 -DB1982-08-16T01:09
    -Flon,faa -Ga100
    -Flon,faa -Ga17 -Gb230
    -Flon,lat,faa -R-158/-157/21/22
    -Flon,lat,faa -R202/203/21/22
    -Flon,lat,faa -R158:30W/157:15W/20N/22:30N
    -Flon,lat,depth -Zn
    -Flon,lat,weight -W2.5
    -Flon,lat,faa -do-9999
    -Flon,lat,faa -:
    -Flon,lat,faa --FORMAT_FLOAT_OUT=%.2f
    -Flon,lat,faa --FORMAT_FLOAT_OUT=%10.3e
    -Flon,lat,faa --FORMAT_GEO_OUT=+D
    -Flon,lat --FORMAT_GEO_OUT=ddd:mm:ss.xxxF
    -Flon,lat --FORMAT_GEO_OUT=ddd:mm.xxxxxx
    -Flon,lat --FORMAT_GEO_OUT=+ddd.xxxxxG
    -Fatime --FORMAT_DATE_OUT=yyyy-jjj
    -Fatime --FORMAT_DATE_OUT=dd/mm/yy --FORMAT_CLOCK_OUT=hh:mm
    -Fatime --FORMAT_DATE_OUT=yyyymmdd --FORMAT_CLOCK_OUT=hh:mm:ss.x
    -Fatime --FORMAT_DATE_OUT=yyyy-Www-d
    -Fatime,lon,faa --IO_COL_SEPARATOR=comma
    -Fatime,lon,faa --IO_COL_SEPARATOR=space
    -Flon,lat,faa -bo
    -Fatime,lon,lat,faa -bo4d
    -Flon,lat,faa -bo3f
"""
# Each with the absolute tolerance beside the relative 1e-9. A difference of two near numbers,
# or a bearing over a leg of a few metres, has fewer good digits than its terms.
COMPUTED = """
    0 -Fdist
    0 -Fdist -Ndn
    0 -Fdist -Nde
    0 -Fdist -NdM
    0 -Fdist -Ndf
    0 -Fdist -jf
    1e-6 -Fdist -je
    0 -Fvel
    0 -Fvel -Nsn
    0 -Fvel -Nsk
    1e-8 -Fazim,cc
    1e-8 -Fazim -jf
    1e-8 -Fceot
    0 -Fdist,faa -Sa100k -Sb900k
    0 -Fdist,faa -Sb250n
    0 -Fdist,faa -Sa123456
    0 -Flon,vel -Qv3/4
    0 -Flon,vel -Qv8 -Nsn
    1e-8 -Flon,azim -Qa40/50
    1e-8 -Flon,cc -Qc-5/20
    1e-8 -Flon,cc -QC10/90
    0 -Frtime --TIME_SYSTEM=J2000
    0 -Frtime --TIME_SYSTEM=MJD
    0 -Frtime --TIME_EPOCH=1982-01-01T00:00:00 --TIME_UNIT=h
    0 -Fngrav -Af1,1
    0 -Fngrav -Af1,2
    0 -Fngrav -Af1,3
    0 -Fngrav -Af1,4
    1e-9 -Ffaa -Af2,4
    1e-9 -Ffaa -Af2,2+f
    1e-9 -Ffaa -Af4,3
    1e-8 -Ffaa -Af8,4
    1e-9 -Ffaa -Af3,4+f
    1e-9 -Fcarter
    1e-9 -Fcarter,depth -Zn
    1e-9 -Fcarter -Ac1,1463
    0 -Fdepth -Ad4
    0.5 -Figrf
    0.5 -Fmag -Am2
    0.5 -Fmag -Am2+f
    0.5 -Fmag -Am4
    0.5 -Fmag -Am3+f
"""


def lines(table):
    return [line.strip() for line in table.strip().split("\n")]


@pytest.fixture(autouse=True)
def cruises(data):
    for name in (HAWAII, ALASKA):
        shutil.copy(data / f"cruises/{name}.mgd77", ".")


@pytest.mark.parametrize("options", lines(PLAIN))
def test_plain_listings_are_gmts_byte_for_byte(kit, gmt, options):
    if "ss.xxx" in options:
        angle = gmt("convert", "-fg", options.split()[-1], stdin=b"10 21.2003\n").out
        if "21:12:01.80N" in angle:
            pytest.skip("GMT 6.5 and 6.6 print 1.080 seconds of arc as 01.80")
    theirs = gmt("mgd77list", HAWAII, ALASKA, *options.split()).raw
    assert theirs
    assert kit("list", HAWAII, ALASKA, *options.split()).raw.split(b"\n") == theirs.split(b"\n")


@pytest.mark.parametrize("case", lines(COMPUTED))
@pytest.mark.parametrize("cruise", [HAWAII, ALASKA])
def test_computed_columns_are_gmts(kit, gmt, cruise, case):
    tolerance, *options = case.split()
    theirs = gmt("mgd77list", cruise, *options).numbers
    assert theirs.size
    ours = kit("list", cruise, *options).numbers
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=float(tolerance))


@pytest.mark.parametrize("interpolant", ["akima", "cubic", "linear"])
def test_the_cable_correction_is_gmts(kit, gmt, interpolant):
    options = [ALASKA, "-Fdist,mtf1", "-Amc250", f"--GMT_INTERPOLANT={interpolant}"]
    ours, theirs = kit("list", *options).numbers, gmt("mgd77list", *options).numbers
    both = np.isfinite(ours + theirs)
    assert both[:, 1].sum() > 0.9 * np.isfinite(theirs[:, 1]).sum() > 0
    np.testing.assert_allclose(ours[both], theirs[both], rtol=1e-9)


def test_a_correction_table_has_gmts_effect(kit, gmt):
    Path("table.txt").write_text(
        f"{HAWAII} faa 14.1 1e-5*((time-T))\n"
        f"{HAWAII} mag 0.5*cos(0.5*(azim-19))^2 1.0*exp(-1e-3(lat))^1.5\n"
        f"{HAWAII} gobs -10\n"
    )
    options = [HAWAII, "-Frtime,lat,azim,faa,mag,gobs", "-Ltable.txt"]
    theirs = gmt("mgd77list", *options).numbers
    np.testing.assert_allclose(kit("list", *options).numbers, theirs, rtol=1e-9, atol=1e-8)


def test_a_listing_feeds_blockmean(kit, gmt):
    block = ["blockmean", "-R-160/-156/18/25", "-I0.25"]
    theirs = gmt(*block, stdin=gmt("mgd77list", HAWAII, "-Flon,lat,faa", "-E").raw).out
    assert gmt(*block, stdin=kit("list", HAWAII, "-Flon,lat,FAA").raw).out == theirs != ""


def test_a_binary_listing_feeds_plot(kit, gmt):
    def strokes(table, *options):
        drawn = gmt("psxy", "-R-160/-156/18/25", "-JM10c", *options, stdin=table).out
        return [line for line in drawn.split("\n") if line.endswith(" D")]

    from_binary = strokes(kit("list", HAWAII, "-Flon,lat", "-bo").raw, "-bi2d")
    assert len(from_binary) > 1000
    assert from_binary == strokes(kit("list", HAWAII, "-Flon,lat").raw)


def test_x2sys_finds_the_same_crossovers_in_our_files(kit, gmt, monkeypatch):
    monkeypatch.setenv("X2SYS_HOME", str(Path.cwd()))
    gmt("x2sys_init", "T", "-Dmgd77+", "-Enc", "-F", "-G")

    def crossovers():
        rows = gmt("x2sys_cross", HAWAII, "-TT", "-Qi").out.split("\n")
        return [row for row in rows if not row.startswith("#")]

    gmt("mgd77convert", HAWAII, "-Fa", "-Tc")
    theirs = crossovers()
    kit("convert", HAWAII, "-Fa", "-Tc+f")
    assert len(theirs) > 20
    assert crossovers() == theirs

"""A command loads only what it needs."""

import subprocess
import sys

import mgd77kit
from mgd77kit.synthetic import demo

LIST_AND_TELL = """import sys
from mgd77kit.cli import main
assert main(["list", "one.mgd77", "-Flon,lat,faa", "--output=rows.txt"]) == 0
print(*sys.modules)"""


def test_listing_a_cruise_file_loads_no_reader_of_tables_logs_or_errata():
    mgd77kit.write(demo.clean_cruise(), "one.mgd77")
    loaded = set(subprocess.check_output([sys.executable, "-c", LIST_AND_TELL], text=True).split())
    assert "mgd77kit.formats.mgd77.fixed" in loaded
    ours = ("formats.xyz.sheet", "formats.logs", "errata.table", "sniffer")
    assert not loaded & {"pandas", "scipy", "netCDF4", *(f"mgd77kit.{name}" for name in ours)}

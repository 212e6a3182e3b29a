"""MGD77+, GMT's netCDF format, which holds corrections beside the values."""

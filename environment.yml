# GMT, Python and all that mgd77kit needs, from conda-forge, for Linux, macOS and Windows:
#     conda env create -f environment.yml
#     conda activate mgd77kit
#     pip install --no-deps .
name: mgd77kit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gmt>=6.5
  - python>=3.11
  - pip
  # These repeat the dependencies in pyproject.toml.
  - flask>=3.0
  - netcdf4>=1.7.1
  - numpy>=2.0
  - pandas>=2.2.2
  - ppigrf>=2.1
  - pygmt>=0.16
  - pyproj>=3.6
  - scipy>=1.13
  - typer>=0.15.4,<0.29
  - waitress>=3.0.1
  - xarray>=2023.10

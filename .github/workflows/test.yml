# The first run of the README, and the tests, on conda-forge's GMT.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash -el {0} # a login shell, which activates the environment
    env:
      OPENBLAS_NUM_THREADS: "1" # there is a worker on every core already
    steps:
      - name: Keep line ends as they are committed
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-file: environment.yml
          create-args: >-
            boule distributed hypothesis libgdal-netcdf pillow pyarrow pytest pytest-xdist selenium
      - name: Install
        run: python -m pip install --no-deps --editable .
      - name: Run the first example, in a folder with a blank in its name
        run: |
          mkdir "$RUNNER_TEMP/first run"
          cd "$RUNNER_TEMP/first run"
          gmt --version
          mgd77kit demo
          mgd77kit compile 'network/*.mgd77' -R-130/-127/-31/-29 -F faa --output study
          mgd77kit sniff synth001 -Gdepth,synth_relief.nc -De --review auto
          mgd77kit manage synth001 -A E77
          mgd77kit plot synth001 --background synth_relief.nc
        env:
          MSYS2_ARG_CONV_EXCL: "*" # or Git's bash would take a region for a path
      - name: Test
        if: runner.os != 'Windows'
        run: python -m pytest --numprocesses auto
      # The tests that are left out use signals, file modes, shell scripts or the name gs.
      - name: Test on Windows
        if: runner.os == 'Windows'
        run: >-
          python -X utf8 -m pytest --numprocesses auto
          --ignore tests/cli/test_chain.py
          --ignore tests/cli/test_install.py
          --ignore tests/docs
          --ignore tests/gmt/test_gmt_apart.py
          --ignore tests/management/test_read_only.py
          --ignore tests/parallel/test_many_cruises.py
          --ignore tests/plots
          --ignore tests/storage/test_safe_writes.py

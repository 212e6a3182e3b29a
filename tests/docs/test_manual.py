"""Every example in the manual runs, and prints what the manual shows."""

import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import manual
import pytest
from helpers import DATA, ROOT


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: str(page.relative_to(ROOT)))
@pytest.mark.usefixtures("gmt")
def test_the_examples(page, tmp_path):
    if manual.needs_real_data(page) and not DATA.is_dir():
        pytest.skip("the real cruises are not in ../shared/data")
    assert manual.with_real_output(page, tmp_path) == page.read_text()


def test_every_link_and_picture_is_there():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        prose = re.sub(r"`[^`\n]*`", "", page.read_text())
        for link in re.findall(r'(?:\]\(|src=")((?!http)[^)"\s]+)[)"]', prose):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), f"{page}: {link}"
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                assert anchor in [re.sub(r"[^\w -]", "", x).replace(" ", "-") for x in titles], link


@pytest.mark.usefixtures("gmt")
def test_the_python_examples_in_order():
    page = (ROOT / "docs/python.md").read_text()
    examples, printed = re.findall(r"(?s)```python\n(.*?)```", page), ""
    # Workers import the script again, so one with a guard is a file of its own, as the page says.
    for _, script in groupby(examples, lambda example: "__main__" in example):
        Path("examples.py").write_text("\n".join(script))
        done = subprocess.run([sys.executable, "examples.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        printed += done.stdout
    assert printed.split() == "".join(re.findall(r"(?s)```text\n(.*?)```", page)).split()

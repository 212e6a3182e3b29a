"""A folder of originals is left alone, whoever runs the command."""

from pathlib import Path

from helpers import track, write_cruise


def test_a_cruise_in_a_read_only_folder_is_not_changed_even_by_root(kit):
    folder = Path("originals")
    folder.mkdir()
    kit("convert", write_cruise(track(5, depth=4000)), "-Tc", f"--output={folder}")
    (path,) = folder.iterdir()
    before = path.read_bytes()
    kit("sniff", path, "-De", "--review", "auto")
    folder.chmod(0o555)
    try:
        assert "cannot" in kit("manage", path, "-A", "E77", status=1).err
    finally:
        folder.chmod(0o755)
    assert path.read_bytes() == before and list(folder.iterdir()) == [path]

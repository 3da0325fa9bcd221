"""The table of formats, and writing a file."""

import os
import stat

import pytest

from markovsym.derivation.document import Document
from markovsym.errors import InputError
from markovsym.output import render, write_file


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="The formats are text, latex"):
        render(Document("", [], {}), "docx")


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_file(link, "λ\n")
    assert link.is_symlink() and target.read_bytes() == "λ\n".encode()
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert sorted(os.listdir(tmp_path)) == ["link", "target"]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.tex").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"a\.tex: .*no space left"):
        write_file(tmp_path / "a.tex", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.tex": "old"}


@pytest.mark.parametrize("name", ["", "missing/a.tex"])
def test_a_folder_or_a_missing_one_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot be written"):
        write_file(tmp_path / name, "text")

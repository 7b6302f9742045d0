"""The mechanism behind every write, with a fault at each of its steps."""

import os
import signal
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from quakeline.engine.base.errors import InputError
from quakeline.engine.base.staging import Staging, check_writable, placed

NAMES = ("a.shp", "a.dbf", "a.shx", "b.html")
posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX processes")


def visible(folder):
    return {file.name: file.read_text() for file in folder.iterdir() if file.is_file()}


def write_all(folder, text):
    with Staging() as staging:
        drafts = [staging.draft(folder / name) for name in ("a.shp", "b.html")]
        for name in NAMES:
            drafts[name == "b.html"].path.with_name(name).write_text(text)
        with placed(*drafts):
            pass


def at_rename(patch, number, fault):
    calls, replace = count(), Path.replace
    patch.setattr(
        Path, "replace", lambda *paths: fault() if next(calls) == number else replace(*paths)
    )


def deny():
    raise PermissionError(13, "In use")


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("number", range(8))
def test_a_failure_at_any_rename_takes_everything_back(tmp_path, monkeypatch, number, has_links):
    write_all(tmp_path, "old")
    (tmp_path / "a.qix").write_text("index")
    before = visible(tmp_path)
    if not has_links:
        monkeypatch.setattr(os, "link", lambda *_: deny())
    at_rename(monkeypatch, number, deny)
    with pytest.raises(InputError, match="cannot be written .* In use"):
        write_all(tmp_path, "new")
    assert visible(tmp_path) == before and len(list(tmp_path.iterdir())) == len(before)
    write_all(tmp_path, "new")
    assert visible(tmp_path) == dict.fromkeys(NAMES, "new")


@posix
@pytest.mark.parametrize("number", range(7))
def test_a_kill_never_mixes_a_data_set_and_the_next_run_clears_up(tmp_path, monkeypatch, number):
    write_all(tmp_path, "old")
    child = os.fork()
    if not child:
        at_rename(monkeypatch, number, lambda: os.kill(os.getpid(), signal.SIGKILL))
        with suppress(BaseException):
            write_all(tmp_path, "new")
        os._exit(0)
    assert os.WIFSIGNALED(os.waitpid(child, 0)[1])
    left = visible(tmp_path)
    assert left["b.html"] == "old"
    assert "a.shp" not in left or left["a.shp"] == left["a.dbf"] == left["a.shx"]
    with Staging() as staging:
        staging.draft(tmp_path / "c.txt")
    shapefile = dict.fromkeys(NAMES[:3], "new" if number == 6 else "old")
    assert visible(tmp_path) == {**shapefile, "b.html": "old"}
    assert len(list(tmp_path.iterdir())) == len(NAMES)


def test_the_draft_of_a_live_run_is_left_alone(tmp_path):
    with Staging() as staging:
        draft = staging.draft(tmp_path / "c.txt")
        draft.path.write_text("mine")
        write_all(tmp_path, "other")
        assert draft.path.read_text() == "mine"


@posix
def test_links_and_permissions_stay(tmp_path):
    real = tmp_path / "real.txt"
    real.write_text("old")
    real.chmod(0o640)
    (tmp_path / "b.html").symlink_to(real)
    write_all(tmp_path, "new")
    assert (tmp_path / "b.html").is_symlink() and real.read_text() == "new"
    assert real.stat().st_mode & 0o777 == 0o640


@posix
@pytest.mark.parametrize("folder_mode, file_mode", [(0o555, 0o666), (0o777, 0o444)])
def test_what_is_read_only_is_refused(folder_mode, file_mode):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "a.txt")
        file.write_text("old")
        file.chmod(file_mode)
        file.parent.chmod(folder_mode)
        child = os.fork()
        if not child:
            try:
                if os.getuid() == 0:
                    os.setuid(65534)  # nothing is read-only to root
                check_writable(file)
            except OSError as error:
                os._exit(7 if "denied" in str(error) or "read-only" in str(error) else 1)
            finally:
                os._exit(0)
        assert os.WEXITSTATUS(os.waitpid(child, 0)[1]) == 7


def test_a_protected_folder_is_probed_once(tmp_path, monkeypatch):
    tries = []
    monkeypatch.setattr(os, "open", lambda *arguments: tries.append(arguments) or deny())
    with pytest.raises(PermissionError):
        check_writable(tmp_path / "a.gpkg")
    assert len(tries) == 1

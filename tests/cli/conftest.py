import pytest
from support.commands import ENGLISH, LISTS, write


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The current folder, holding two grammars; the cache is private to the test."""
    folder = tmp_path / "my prójekt"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("INCPARSE_NO_CACHE", raising=False)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    write({"list.lark": LISTS, "en.cfg": ENGLISH})
    return folder

"""What only a real process shows: streams, signals, terminals and imports."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE

import pytest
from support.commands import COMMAND, run, spawn, write
from support.shared import ROOT

import incparse

pytestmark = pytest.mark.usefixtures("project")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")


def test_the_version_names_the_build():
    assert ("(compiled)" if incparse.COMPILED else "(interpreted)") in run("--version").stdout


def test_statuses_and_awkward_paths_on_an_ascii_stream():
    write({"ä b.list": "[é!]"})
    result = spawn("check", "ä b.list", PYTHONIOENCODING="ascii")
    assert result.returncode == 1
    assert result.stdout.startswith(rb"\xe4 b.list:1:3: error:")
    assert result.stdout.splitlines()[1:3] == [rb"    1 | [\xe9!]", b"      |      ^"]
    assert spawn("check", "-g", "en.cfg", "-", stdin="cafés bark".encode("utf-16")).returncode == 0
    assert spawn("check", "-g", "gone.cfg", "-").returncode == 2


def test_a_second_check_imports_nothing_heavy():
    def imported():
        log = spawn("check", "-g", "list.lark", "-t", "[a]", PYTHONPROFILEIMPORTTIME="1").stderr.decode()
        return set(re.findall(r"\| +(lark|rich|nltk|pygls|multiprocessing)\b", log))

    assert [imported(), imported()] == [{"lark"}, set()]


def test_a_feature_grammar_is_checked_without_the_modules_of_other_jobs():
    grammar = str(ROOT / "examples/english/english.fcfg")
    result = spawn("check", "-g", grammar, "-t", "The dog sees a man.", PYTHONPROFILEIMPORTTIME="1")
    imported = set(re.findall(r"\| +([\w.]+)", result.stderr.decode()))
    others = {f"incparse.ide.{name}" for name in ("completion", "generation", "lints", "rejections")}
    assert result.returncode == 0 and "incparse.grammar.features" in imported
    assert not imported & {"lark", "nltk", "random", "rich", "incparse.schemata", *others}


@posix_only
def test_a_closed_pipe_ends_it_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "check", "-g", "en.cfg", "-t", "bark"]
    result = subprocess.run(command, stdout=writer, stderr=PIPE, timeout=60)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="it finds the workers in /proc")
def test_an_interrupt_stops_the_workers_without_a_traceback():
    write({"a.en": "bark", "b.en": "dogs see cats in cats in cats\n" * 5000})
    with subprocess.Popen(
        [*COMMAND, "check", "-j", "2", "a.en", "b.en"],
        stdout=PIPE,
        stderr=PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while len(children.read_text().split()) < 2:  # nothing is printed until the workers are done
            assert process.poll() is None
            time.sleep(0.01)
        time.sleep(0.5)  # they have seconds of work, and must first have started
        os.killpg(process.pid, signal.SIGINT)
        try:
            _, errors = process.communicate(timeout=30)  # A surviving worker would hold the pipes open.
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert (process.returncode, errors) == (130, b"incparse: interrupted\n")


@posix_only
@pytest.mark.parametrize("no_colour", ["", "1"])
def test_a_terminal_gets_colour_unless_told_not_to(no_colour):
    screen, terminal = os.openpty()
    environment = os.environ | {"NO_COLOR": no_colour, "TERM": "xterm"}
    command = [*COMMAND, "check", "-g", "en.cfg", "-t", "bark"]
    subprocess.run(command, stdout=terminal, env=environment, timeout=60)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while block := stream.read(4096):
            shown += block
    assert b"error:" in shown
    assert (b"\x1b[" in shown) == (not no_colour)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_failure_that_cannot_be_written_is_not_taken_for_errors_in_the_text(unbuffered):
    with open("/dev/full", "wb") as full:
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
        result = subprocess.run([*COMMAND, "check", "gone.en"], stderr=full, env=environment, timeout=60)
    assert result.returncode == 2


@posix_only
def test_absolute_paths_work_from_a_deleted_folder(project, monkeypatch):
    write({"a.en": "dogs bark"})
    (project / "gone").mkdir()
    monkeypatch.chdir("gone")
    (project / "gone").rmdir()
    assert run("check", str(project / "a.en")).exit_code == 0

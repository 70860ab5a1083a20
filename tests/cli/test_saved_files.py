"""Every command on files as people save them, and on arguments as people give them."""

from pathlib import Path

import pytest
from support.commands import ENGLISH, run, spawn, write

pytestmark = pytest.mark.usefixtures("project")

ENTRY = '[[language]]\ngrammar = "en.cfg"\nfiles = ["*.txt"]\n'
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}


@pytest.mark.parametrize("command", ["parse", "why", "trace", "compare"])
def test_a_texts_guessed_encoding_is_mentioned(command):
    write({"a.en": "cafés bark".encode("cp1252")})
    result = run(command, "a.en")
    assert result.exit_code == 0
    assert result.stderr.startswith("a.en: note: not valid UTF-8, so read as Windows-1252")


@pytest.mark.parametrize("command", ["lint", "generate", "convert --cnf", "parse -t bark -g"])
def test_a_grammars_guessed_encoding_is_mentioned(command):
    write({"en.cfg": ENGLISH.encode("cp1252")})
    assert run(*command.split(), "en.cfg").output.count("en.cfg: note: not valid UTF-8") == 1


def test_the_guessed_encoding_of_trees_is_mentioned():
    result = run("train", "-", stdin="(S café)".encode("cp1252"))
    assert "'café'" in result.stdout
    assert result.stderr.startswith("<stdin>: note: not valid UTF-8")


def test_a_stray_byte_in_a_comment_changes_no_count():
    write({"en.sentences": b"# d\xe9j\xc3\xa0\n" + "1 : cafés bark".encode()})
    result = run("test", "en.sentences")
    assert result.exit_code == 0
    assert "UTF-8 with some stray bytes" in result.stdout


@pytest.mark.parametrize(
    "command", ["train ru.trees", "generate ru.cfg", "parse ru.ru", "convert --cnf ru.cfg"]
)
def test_a_redirected_result_is_utf8_in_any_locale(command):
    write({"ru.trees": "(S кот)", "ru.cfg": "S -> 'кот'", "ru.ru": "кот"})
    assert "кот" in spawn(*command.split(), PYTHONIOENCODING="cp1252").stdout.decode()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_inline_text_is_decoded_like_a_file_where_the_locale_fails(encoding):
    assert spawn("check", "-g", "en.cfg", "-t", "cafés bark".encode(encoding), **ASCII_LOCALE).returncode == 0


@pytest.mark.parametrize("victim", ["a.txt", "./en.cfg", "incparse.toml"])
def test_trees_never_overwrite_what_they_are_made_from(victim):
    write({"incparse.toml": ENTRY, "a.txt": "dogs bark"})
    before = Path(victim).read_bytes()
    result = run("parse", "a.txt", "-o", victim)
    assert (result.exit_code, Path(victim).read_bytes()) == (2, before)
    assert "would overwrite" in result.stderr


def test_a_picture_format_that_does_not_exist_is_refused():
    result = run("parse", "-g", "en.cfg", "-t", "dogs bark", "-o", "tree.png")
    assert result.exit_code == 2 and ".svg" in result.stderr
    assert not Path("tree.png").exists()


@pytest.mark.parametrize(
    ("files", "argument", "hint"),
    [
        ({}, "en.cfg", "it looks like a grammar itself"),
        ({"incparse.toml": ENTRY.replace("*", "")}, "a.txt", 'the "files" in incparse.toml are .txt'),
        ({"incparse.toml.txt": ENTRY}, "a.txt", "should incparse.toml.txt be called incparse.toml?"),
        ({".incparse.toml": ENTRY}, "a.txt", "should .incparse.toml be called incparse.toml?"),
    ],
)
def test_a_file_with_no_grammar_gets_the_likely_cause(files, argument, hint):
    write({"a.txt": "dogs bark", **files})
    assert hint in run("check", argument).stderr


@pytest.mark.parametrize(
    ("config", "shown"),
    [
        (ENTRY.replace("en.cfg", "ne.cfg"), "incparse.toml:2:11: note: configured here"),
        (ENTRY + 'start = "SS"', "incparse.toml:4:9: note: configured here"),
        (ENTRY + 'heads = { S = ["VPP"] }', "incparse.toml:4:16: warning: en.cfg has no symbol VPP; did you"),
    ],
)
@pytest.mark.parametrize("command", ["check", "parse"])
def test_a_misspelt_value_is_shown_in_the_configuration(command, config, shown):
    write({"incparse.toml": config, "a.txt": "dogs bark"})
    assert shown in run(command, "a.txt").output


def test_a_start_symbol_from_the_command_line_is_not_blamed_on_the_configuration():
    write({"incparse.toml": ENTRY + 'start = "S"', "a.txt": "dogs bark"})
    result = run("check", "--start", "SS", "a.txt")
    assert "SS is not defined" in result.stderr and "incparse.toml" not in result.stderr


def test_an_annotation_names_its_file_from_the_top_of_the_checkout(project, monkeypatch):
    write({"a.en": "bark"})
    monkeypatch.setenv("GITHUB_WORKSPACE", str(project.parent))
    assert run("check", "--format", "github", "./a.en").stdout.startswith("::error file=my prójekt/a.en,")


def test_an_annotation_of_standard_input_names_no_file():
    printed = run("check", "--format", "github", "-g", "en.cfg", "-", stdin="bark").stdout
    assert "file=" not in printed and "::<stdin>:1:1: " in printed


def test_compare_ends_lines_where_the_other_commands_do():
    result = run("compare", "--strategy", "engine", "-g", "en.cfg", "-t", "dogs\fbark\rcats\u2028bark")
    assert result.stdout.startswith("2 sentences\n")

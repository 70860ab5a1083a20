"""Queries, names and checks in Python, through the commands, on the example language."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from support.commands import run, spawn, write
from support.shared import ROOT

from incparse import Diagnostic
from incparse import project as projects

ENTRY_POINT = {
    "calc_checks-1.dist-info/METADATA": "Name: calc-checks\nVersion: 1\n",
    "calc_checks-1.dist-info/entry_points.txt": "[incparse.checks]\ncalc-imports = calc_checks:imports\n",
}


@pytest.fixture(autouse=True)
def calc(project):
    shutil.copytree(ROOT / "examples/calc", project, dirs_exist_ok=True)


def found(*arguments):
    result = run("check", "--format", "json", *arguments)
    return [(each["file"], each["code"]) for each in json.loads(result.stdout)["diagnostics"]]


def use_check():
    write({"incparse.toml": Path("incparse.toml").read_text().replace("# checks", "checks")})


def test_names_are_checked_across_files_that_are_not_given():
    assert found("--strict", "shop.calc") == []
    write({"lib/more.calc": "fun discounted() { return discuonted(1 / 0); }"})
    assert [code for _, code in found("lib")] == ["duplicate-name", "undefined-name", "query"]
    assert "is also defined in prices.calc" in run("check", "lib").stdout
    Path("prices.calc").unlink()
    write({"lib/more.calc": ""})
    assert found("-j", "2", ".") == [("shop.calc", "undefined-name")] * 2


def test_a_faulty_query_is_reported_at_its_place():
    write({"calc.scm": "(functoin) @fold"})
    for arguments in (
        ["check", "shop.calc"],
        ["check", "--skip-unmapped", "calc.scm"],
        ["lint", "calc.lark"],
    ):
        result = run(*arguments)
        assert (
            result.exit_code == 2 and "calc.scm:1:2: error" in result.stderr and "function?" in result.stderr
        )


def test_listed_queries_replace_the_usual_one():
    entry = Path("incparse.toml").read_text() + 'queries = ["q/a.scm"]\n'
    write({"incparse.toml": entry, "q/a.scm": '((import) @warning.old (#set! message "no imports"))'})
    assert found("shop.calc") == [("shop.calc", "old")]


def test_query_prints_captures():
    result = run("query", "(call (NAME) @f)", "shop.calc")
    assert result.stdout == 'shop.calc:3:15: @f NAME "discounted"\nshop.calc:4:15: @f NAME "min"\n'
    matches = json.loads(run("query", "--format", "json", "calc.scm", "prices.calc").stdout)
    assert {"definition.function.scope": "global"} in [match["properties"] for match in matches]
    assert run("query", "(import)", "prices.calc").exit_code == 1
    assert "<query>:1:2: error" in run("query", "(cal)", "shop.calc").stderr


def test_a_check_comes_from_an_installed_package_and_never_from_the_workspace(tmp_path):
    use_check()
    shutil.copy("checks/calc_checks.py", ".")
    write({**ENTRY_POINT, "a.calc": "x = discounted(1, 2);"})
    assert b'the check "calc-imports" is not installed' in spawn("check", "a.calc").stdout
    for name in ("calc_checks.py", "calc_checks-1.dist-info"):
        shutil.move(name, tmp_path)
    write({"calc_checks.py": "raise SystemExit(9)"})
    result = spawn("check", "a.calc", "shop.calc", PYTHONPATH=":".join([str(tmp_path), *sys.path[1:]]))
    assert result.stdout.startswith(b'a.calc:1:5: error: "discounted" is defined in prices.calc')
    assert b"1 error" in result.stderr


@pytest.mark.parametrize(
    ("check", "message"),
    [
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: ["x"], "must give"),
        (lambda *_: [Diagnostic(9, 999, "far", "c")], "far"),
    ],
)
def test_a_faulty_check_gives_one_diagnostic(check, message, monkeypatch):
    use_check()
    monkeypatch.setattr(projects, "_registered", {})
    projects.register_check("calc-imports", check)
    result = run("check", "shop.calc")
    assert result.exit_code == 1 and result.stdout.count("error:") == 1 and message in result.stdout


def test_a_checked_file_is_not_parsed_again_for_its_global_names(monkeypatch):
    read, stored_names = [], projects.stored_names
    monkeypatch.setattr(
        projects, "stored_names", lambda *given: read.append(given[-1]) or stored_names(*given)
    )
    assert found("-j", "1", "shop.calc") == []
    assert [Path(path).name for path in read] == ["prices.calc"]

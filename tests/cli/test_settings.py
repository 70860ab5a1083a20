import pytest
from support.commands import run, write

from incparse import Grammar
from incparse.config import find_language
from incparse.grammar.settings import Settings

pytestmark = pytest.mark.usefixtures("project")


@pytest.fixture
def loaded(monkeypatch):
    """The settings of each grammar that is loaded."""
    found, load = [], Grammar.load

    def record(path, *, start=None, unsaved=None, **settings):
        found.append(Settings.parse(settings))
        return load(path, start=start)

    monkeypatch.setenv("INCPARSE_NO_CACHE", "1")
    monkeypatch.setattr(Grammar, "load", record)
    write({"a.list": "[a]", "list.sentences": "1 : [a]"})
    return found


@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} a.list" for name in ("check", "parse", "why", "trace", "compare")),
        *(f"{name} list.lark" for name in ("lint", "generate", "convert --cnf")),
        "test list.sentences",
    ],
)
def test_flags_are_laid_over_the_configuration(loaded, command):
    write({"incparse.toml": '[[language]]\ngrammar = "list.lark"\nindent = true\nchoice = "first"'})
    flags = (
        "--parser lalr --no-indent --tokens a,b --tokens c=/,/ --ignore /x,y/ --ignore-case --no-placeholders"
    )
    assert run(*command.split(), *flags.split()).exit_code == 0
    assert loaded == [
        Settings(
            "lalr", None, False, (), "first", tokens=("a", "b", "c=/,/"), ignore=("/x,y/",), ignore_case=True
        )
    ]


def test_a_grammar_keeps_its_own_lexer_unless_one_is_named():
    write({"pair.ebnf": "pair ::= NAME NAME\n@terminals\nNAME ::= [a-z]+"})
    language = find_language("a.pair")
    grammar = language.load()
    assert (language.lexer, language.lexer_for(grammar)) == ("dynamic", "longest")
    assert language.with_options(lexer="dynamic").lexer_for(grammar) == "dynamic"

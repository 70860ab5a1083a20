import pytest

from incparse.config import Language, find_language, find_test_language, language_for_grammar, languages_in


@pytest.fixture
def write(tmp_path):
    def write(name, text=""):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return path

    return write


def entry(grammar, options='files = ["*.txt"]', header="language"):
    return f'[[{header}]]\ngrammar = "{grammar}"\n{options}\n'


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        ("*.txt", "a/b/c.txt", "a.txt/c"),
        ("a/*.txt", "a/c.txt", "a/b/c.txt"),
        ("a/*.txt", "a/c.txt", "b/a/c.txt"),
        ("./*.txt", "c.txt", "a/c.txt"),
        ("a/**/*.txt", "a/c.txt", "c.txt"),
        ("**/b/*.txt", "x/y/b/c.txt", "b/x/c.txt"),
        ("a/", "a/b/c", "b/c"),
        ("*.{en,fr}", "c.fr", "c.de"),
        ("[ab]?.txt", "a1.txt", "c1.txt"),
        ("mes café/*", "mes cafe\u0301/c", "mes cafe/c"),
    ],
)
def test_patterns(write, pattern, matching, other):
    folder = write("odd [name]/incparse.toml", entry("g.cfg", f'files = ["{pattern}"]')).parent
    assert find_language(folder / matching).grammar == folder / "g.cfg"
    assert find_language(folder / other) is None


@pytest.mark.parametrize(
    ("patterns", "served", "excluded"),
    [
        (["*.json", "!vendor/**"], "a/vendor/c.json", "vendor/a/c.json"),
        (["*.json", "!vendor/"], "vendors/c.json", "vendor/c.json"),
        (["*.json", "!vendor"], "vendor.json", "a/vendor/b/c.json"),
        (["*.json", "!*.{min,lock}.json"], "c.json", "a/c.lock.json"),
        (["*.json", "!vendor/**", "vendor/ours.json"], "vendor/ours.json", "vendor/c.json"),
        (["!vendor/**", "*.json", "!a/"], "vendor/c.json", "a/c.json"),
        (["!vendor/**"], "c.json", "vendor/c.json"),
        (["**/!c.txt", "!c.json"], "!c.txt", "c.json"),
        (["!c.*"], "!c.txt", "c.json"),
        (["!", "!../*"], "!", "c.txt"),
    ],
)
def test_an_exclusion_holds_even_against_the_name_of_the_grammar(tmp_path, write, patterns, served, excluded):
    write("json.lark")
    write("incparse.toml", entry("json.lark", f'files = {patterns}\nstart = "value"'))
    assert find_language(tmp_path / served).start == "value"
    assert find_language(tmp_path / excluded) is None


def test_an_excluded_file_may_have_another_grammar(tmp_path, write):
    named = write("json.lark")
    strict, lax = entry("strict.lark", 'files = ["*.json", "!old/"]'), entry("lax.lark", 'files = ["old/a*"]')
    write("incparse.toml", strict + lax)
    assert find_language(tmp_path / "old/a.json").grammar.name == "lax.lark"
    assert find_language(tmp_path / "old/b.json") == Language(named)


def test_sentence_files_can_be_excluded(tmp_path, write):
    write("toy.cfg")
    write("incparse.toml", entry("toy.cfg", 'tests = ["*.sentences", "!toy.*"]'))
    assert find_test_language(tmp_path / "more.sentences").grammar.name == "toy.cfg"
    assert find_test_language(tmp_path / "toy.sentences") is None


def test_the_first_match_in_the_nearest_file_wins(tmp_path, write):
    write("incparse.toml", entry("outer.cfg", 'files = ["*"]'))
    write("a/pyproject.toml", entry("shadowed.cfg", header="tool.incparse.language"))
    write("a/incparse.toml", entry("../first.cfg") + entry("second.cfg"))
    assert find_language(tmp_path / "a/b/c.txt").grammar == tmp_path / "first.cfg"
    assert find_language(tmp_path / "a/b/c.other") is None


@pytest.mark.parametrize(
    "unrelated", ["", '[project]\nname = "incparse"', 'broken = ["incparse"', "tool = 1"]
)
def test_a_pyproject_counts_only_with_its_table(tmp_path, write, unrelated):
    config = write("pyproject.toml", entry("g.cfg", header="tool.incparse.language"))
    assert languages_in(write("a/pyproject.toml", unrelated)) == []
    assert find_language(tmp_path / "a/c.txt").config == config


def test_a_grammar_serves_files_named_after_it(tmp_path, write, monkeypatch):
    outer, inner = write("sql.lark"), write("a/sql.abnf")
    monkeypatch.chdir(tmp_path)
    assert find_language("b/c/query.sql") == Language(outer)
    assert find_language("a/query.sql") == Language(inner)
    assert find_language("sql") is None


def test_only_an_entry_without_files_lends_options_to_the_convention(tmp_path, write):
    write("sql.lark")
    write(
        "incparse.toml", entry("sql.lark", 'files = ["*.e"]\nstart = "e"') + entry("sql.lark", 'start = "s"')
    )
    assert find_language(tmp_path / "query.sql").start == "s"


def test_sentence_files(tmp_path, write):
    write("incparse.toml", entry("toy.cfg", 'tests = ["checks/*"]\nstart = "NP"'))
    write("toy.cfg")
    for name in ["checks/one.txt", "toy_sentences.txt", "toy.sentences"]:
        assert find_test_language(tmp_path / name).start == "NP"
    for name in ["toy.txt", "below/toy.sentences", "other.sentences"]:
        assert find_test_language(tmp_path / name) is None
    unlisted = write("other.fcfg")
    assert find_test_language(tmp_path / "other.sentences") == Language(unlisted)


def test_a_grammar_finds_its_entry(tmp_path, write):
    write("incparse.toml", entry("grammars/g.lark", 'lexer = "longest"'))
    assert language_for_grammar(tmp_path / "x/../grammars/g.lark").lexer == "longest"
    assert language_for_grammar(tmp_path / "g.lark") is None


def test_unsaved_text_stands_in_for_files(tmp_path, write):
    config = write("incparse.toml", entry("saved.cfg"))
    unsaved = {str(config): entry("edited.cfg"), str(tmp_path / "new.lark"): ""}
    assert find_language(tmp_path / "a.txt", unsaved).grammar.name == "edited.cfg"
    assert find_language(tmp_path / "a.new", unsaved).grammar.name == "new.lark"
    assert find_language(tmp_path / "a.txt").grammar.name == "saved.cfg"


@pytest.mark.parametrize(("typed", "stored"), [("é", "e\u0301"), ("e\u0301", "é")])
def test_a_grammar_is_found_whichever_way_its_name_is_accented(tmp_path, write, typed, stored):
    below, beside = write(f"{stored}/{stored}.cfg"), write(f"{stored}.lark")
    write("incparse.toml", entry(f"{typed}/{typed}.cfg"))
    assert find_language(tmp_path / "a.txt").grammar.samefile(below)
    assert find_language(tmp_path / f"a.{typed}").grammar.samefile(beside)


def test_paths_written_on_windows_work_everywhere(tmp_path, write):
    write("incparse.toml", entry(r"rules\\g.cfg", r"files = ['texts\*.txt']"))
    assert find_language(tmp_path / "texts/a.txt").grammar == tmp_path / "rules/g.cfg"

"""The harnesses stay in working order without the fuzzer."""

import pytest
from fuzz import harnesses
from fuzz.harnesses import HARNESSES
from fuzz.inputs import seeds

from incparse import Document
from incparse.grammar.readers import FORMATS
from incparse.grammar.readers.builder import GrammarBuilder
from incparse.grammar.readers.tokens import error_at


@pytest.mark.parametrize("harness", HARNESSES.values(), ids=HARNESSES)
def test_a_harness_passes_on_its_seeds_whole_and_cut_short(harness):
    assert seeds(harness.__name__)
    for seed in [b"", b"\xff\x00", *seeds(harness.__name__)[:21]]:
        harness(seed)
        harness(seed[: len(seed) // 2])


def grammar_seeds(format):
    return [seed for seed in seeds("grammars") if FORMATS[seed[0]] == format]


@pytest.mark.parametrize("format", FORMATS)
def test_the_grammar_harness_reaches_the_end_of_each_reader(format, monkeypatch):
    def fail(builder, *arguments):
        raise KeyError(builder.format)

    monkeypatch.setattr(GrammarBuilder, "build", fail)
    assert len(grammar_seeds(format)) > 1
    for seed in grammar_seeds(format):
        with pytest.raises(KeyError, match=format):
            harnesses.grammars(seed)


@pytest.mark.parametrize("format", ["lark", "cfg", "pcfg", "fcfg"])
def test_the_grammar_harness_notices_a_lost_rule_and_a_false_refusal(format, monkeypatch):
    build = GrammarBuilder.build

    def lose(builder, *arguments):
        builder.rules.popitem()
        return build(builder, *arguments)

    def refuse(builder, *arguments):
        raise error_at(None, "planted")

    for fault in (lose, refuse):
        monkeypatch.setattr(GrammarBuilder, "build", fault)
        with pytest.raises(AssertionError):
            harnesses.grammars(grammar_seeds(format)[0])


def test_the_edit_harness_notices_a_result_that_depends_on_history(monkeypatch):
    class Forgetful(Document):
        is_edited = False

        def stage(self, *edit):
            self.is_edited = True
            super().stage(*edit)

        def count(self):
            return super().count() + self.is_edited

    monkeypatch.setattr(harnesses, "Document", Forgetful)
    with pytest.raises(AssertionError, match="count of"):
        harnesses.edits(seeds("edits")[0])

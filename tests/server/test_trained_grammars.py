"""A trained grammar in the editor: its beam, and its plain labels."""

import re

from lsprotocol import types
from support.lsp import editing, structure_actions

from incparse.grammar.source import Source
from incparse.grammar_tools.training import Treebank

BANK = """
(S (NP (DT the) (JJ old) (NN man)) (VP (VBD saw) (NP (DT a) (NN dog)) (PP (IN with) (NP (NN joy)))) (. .))
(S (NP (PRP$ her) (NN dog)) (VP (VBD saw) (NP (NP (DT a) (NN man)) (PP (IN with) (NP (NN joy))))) (. .))
"""
PADDING = "".join(f"X{number} -> S S [1.0]\n" for number in range(1000))


def trained():
    treebank = Treebank(clean=True, unknown=True, parent=True)
    treebank.read(Source(BANK))
    return treebank.pcfg()


async def test_a_large_grammar_gets_a_beam_and_a_fix_that_writes_it_down(tmp_path):
    entry = '[[language]]\ngrammar = "news.pcfg"\n{}files = ["*.news"]\nambiguity = "off"\n'
    files = {"news.pcfg": trained() + PADDING, "incparse.toml": entry.format("")}
    async with editing(tmp_path, files, "neovim") as editor:
        structure_actions(editor)
        editor.open("a.news", "her dog saw a man with joy.")
        await editor.until_codes("a.news", ["beam"])
        [note] = await editor.diagnostics("a.news")
        assert "only likely readings are kept" in note.message
        [action] = await editor.actions("a.news", "‸her dog saw a man with joy.", diagnostics=[note])
        await editor.execute(action.command)
        assert (tmp_path / "incparse.toml").read_text() == entry.format("beam = 0.001\n")
        await editor.until_codes("a.news", [])


async def test_nothing_shows_a_refined_name(tmp_path):
    text = "the old zorg saw a d‸og with joy.\nthe old\nsaw with the the."
    async with editing(tmp_path, {"news.pcfg": trained()}) as editor:
        hover = await editor.at(types.TEXT_DOCUMENT_HOVER, "a.news", text)
        unknown = await editor.at(types.TEXT_DOCUMENT_HOVER, "a.news", "the old z‸org saw a dog.")
        menu = await editor.at(types.TEXT_DOCUMENT_COMPLETION, "a.news", "the ‸")
        view = await editor.at("incparse/view", "a.news", text, format="page")
        diagnostics = await editor.diagnostics("a.news")
        assert {"ambiguous"} < {each.code for each in diagnostics} and menu.items
        page = view.page
        for shown in (
            hover,
            unknown,
            menu,
            diagnostics,
            view.rows,
            view.ambiguity,
            page.readings,
            page.forest,
        ):
            assert not re.findall(r"\w\^\w|\w<[\w^]|<[xX]", repr(shown))

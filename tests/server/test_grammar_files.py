"""Grammar files are documents too: navigation, completion, outline, colours and hover."""

import pytest
from pygls.exceptions import JsonRpcException
from support.lsp import editing, unmarked

# The last line of each is broken.
GRAMMARS = {
    "g.lark": 'start: "😀 item" «item» // item\n«item»: "a" «item»?\nbad: ( «item»\n',
    "g.cfg": "S -> '😀 item' «item»\n# item\n«item» -> 'a' «item» |\nbad -> «item» '\n",
    "g.pcfg": "S -> '😀 item' «item» [1]\r\n«item» -> 'a' «item» [.5] | [.5]\r\nbad «item»\r\n",
    "g.fcfg": "S -> '😀' «item»[N=item]\n«item»[N=?n] -> 'a' «item»[N=?n] |\nbad -> «item»[\n",
    "g.abnf": 's = "😀 item" «ITEM» ; item\n«item» = ["a" «Item»]\nbad = ( «item»\n',
    "g.bnf": '<s> ::= "😀 item" <«item»>\n<«item»> ::= "a" <«item»> | ""\n<bad> ::= <«item»> "\n',
    "g.ebnf": 's ::= "😀 item" «item» /* item */\n«item» ::= ("a" «item»)?\nbad ::= ( «item»\n',
}


def with_cursor(marked):
    return marked.replace("«", "‸", 1).replace("«", "").replace("»", "")


async def renamed(editor, name, marked, new):
    editor.apply(await editor.at("textDocument/rename", name, marked, newName=new))
    return editor.texts[name]


async def completions(editor, name, marked):
    return {item.label: item for item in (await editor.at("textDocument/completion", name, marked)).items}


async def test_every_format_while_broken(tmp_path):
    async with editing(tmp_path) as editor:
        for name, marked in GRAMMARS.items():
            here, context = with_cursor(marked), {"includeDeclaration": True}
            found = await editor.at("textDocument/references", name, here, context=context)
            assert editor.marked(name, [each.range for each in found]) == marked
            assert any(item.severity == 1 for item in await editor.diagnostics(name))
            assert [each.range for each in await editor.at("textDocument/definition", name, here)] == [
                found[1].range
            ]
            lit = await editor.at("textDocument/documentHighlight", name, here)
            assert [each.kind for each in lit] == [2, 3, 2, 2]
            assert (await editor.at("textDocument/prepareRename", name, here)).range == found[0].range
            symbols = await editor.request("textDocument/documentSymbol", name)
            assert [each.name for each in symbols][1:] == ["item", "bad"]

            data = (await editor.request("textDocument/semanticTokens/full", name)).data
            legend = editor.server.semantic_tokens_provider.legend.token_types
            assert [legend[number] for number in data[3:15:5]] == ["function", "operator", "string"]

            offered = await completions(editor, name, here.replace("‸", "it‸ "))
            edit = offered["<item>" if name == "g.bnf" else "item"].text_edit
            assert editor.marked(name, [edit.range]).count("«<it item>»" if name == "g.bnf" else "«it»") == 1
            assert not await completions(editor, name, unmarked(marked)[0].replace("😀", "😀‸"))

            for bad in ("", "a|b", "bad"):
                with pytest.raises(JsonRpcException, match=r"not a valid name|already in use"):
                    await renamed(editor, name, here, bad)
            expected = (
                marked.replace("«ITEM»", "«item»").replace("«Item»", "«item»").replace("«item»", "part")
            )
            assert await renamed(editor, name, here, "part") == expected


async def test_imports_templates_and_directives(tmp_path):
    library, main = 'WORD: /[a-z]+/\npair: WORD "=" WORD\n', "%import .lib (pair, WORD)\nstart: pa‸ir WORD\n"
    async with editing(tmp_path, {"lib.lark": library}, "neovim") as editor:
        (place,) = await editor.at("textDocument/definition", "g.lark", main)
        assert (place.uri, place.range.start.line) == (editor.uri("lib.lark"), 1)
        assert await renamed(editor, "g.lark", main, "duo") == (
            "%import .lib (WORD)\n%import .lib.pair -> duo\nstart: duo WORD\n"
        )
        await renamed(editor, "lib.lark", library.replace("pair", "‸pair"), "couple")
        await renamed(editor, "lib.lark", "‸" + editor.texts["lib.lark"], "NAME")
        await editor.check("g.lark", "%import .lib (NAME)\n%import .lib.couple -> duo\nstart: duo NAME\n")

        (place,) = await editor.at("textDocument/definition", "g.lark", "%import common.WS\n%ignore W‸S")
        assert place.uri.endswith("/common.lark")
        assert list(await completions(editor, "g.lark", "%import .lib.‸")) == ["NAME", "couple"]
        assert "%ignore" in await completions(editor, "g.lark", 'start: "a"\n%ig‸')
        assert list(await completions(editor, "g.cfg", "S -> 'a'\n%‸")) == ["%start"]
        assert "DIGIT" in await completions(editor, "g.abnf", "a = 1*‸")

        assert await renamed(editor, "g.lark", "a{x}: ‸x x\nb{x}: x\n", "y") == "a{y}: y y\nb{x}: x\n"
        assert await renamed(editor, "g.fcfg", "A[N=?‸n] -> B[N=?n]\nB[N=?n] ->", "m") == (
            "A[N=?m] -> B[N=?m]\nB[N=?n] ->"
        )
        for name, marked, new, cause in [
            ("g.lark", 'start: ‸A\nA: "a"', "b", "upper-case"),
            ("g.abnf", "‸a = b DIGIT\nb = a", "B", "in use"),
            ("g.abnf", "‸a = DIGIT", "digit", "in use"),
            ("g.abnf", 'a = "b‸c"', "d", "no name here"),
            ("notes.txt", "‸a", "b", "only the names in a grammar"),
            ("g.abnf", "a = ‸DIGIT", "figure", "core rules"),
            ("g.bnf", "‸sum ::= one plus one", "plus", "in use"),
        ]:
            with pytest.raises(JsonRpcException, match=cause):
                await renamed(editor, name, marked, new)


async def test_hover_keeps_the_authors_text_out_of_the_markup(tmp_path):
    source = "S -> ‸A 'end'\nA -> B B\nB -> '`[x](y)<b>' 'z' | 'q' 'r' 's'\nC ->\n"
    async with editing(tmp_path) as editor:
        text = (await editor.at("textDocument/hover", "g.cfg", source)).contents.value
        assert text.split("  \n") == [
            "Rule: `A`",
            "Definition: `A -> B B`",
            "Nullable: `no`",
            'First words: ``"`[x](y)<b>", "q"``',
            'Shortest example: ``"`[x](y)<b> z `[x](y)<b> z"``',
        ]
        text = (await editor.at("textDocument/hover", "g.cfg", "‸C -> '")).contents.value
        assert "Nullable: `yes`" in text and "last version that loaded" in text

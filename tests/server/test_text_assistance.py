"""Completion and clarification in texts, as each kind of editor gets them."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from support.lsp import JSON, PROFILES, editing

PHRASES = """S -> S P [0.2] | '😀' N [0.8]
N -> N P [0.3] | 'it' [0.2] | 'them' [0.5]
P -> 'here' [1.0]
"""
FILES = {
    "json.lark": JSON,
    "say.pcfg": PHRASES,
    "let.lark": 'start: "😀" "let" NAME "${" NUMBER "}"\nNAME: /[a-z]+/\nNUMBER: /[0-9]+/\n%ignore " "\n',
    "many.cfg": "S -> " + " | ".join(f"'w{number:03}'" for number in range(300)),
    "sums.lark": 'start: e\ne: e "+" e | "(" e ")" | /[a-z😀]/\n',
}


async def completed(editor, name, marked, **params):
    """Each item's label, and the text that taking it gives, in the order of `sortText`."""
    found = await editor.at(types.TEXT_DOCUMENT_COMPLETION, name, marked, **params)
    text, results = editor.texts[name], {}
    for item in sorted(found.items, key=lambda item: item.sort_text):
        start, end = editor.offsets(name, item.text_edit.range)
        results[item.label] = text[:start] + item.text_edit.new_text + text[end:]
    return results, found


def structure_actions(editor):
    """lsprotocol's client takes a code action that has a command for a bare command, and garbles it."""
    converter = editor.client.protocol._converter
    converter.register_structure_hook(
        types.Command | types.CodeAction, lambda action, _: converter.structure(action, types.CodeAction)
    )


async def run(editor, command, *arguments):
    await editor.client.workspace_execute_command_async(types.ExecuteCommandParams(command, list(arguments)))


@pytest.mark.parametrize("profile", PROFILES)
async def test_completion_and_clarification(tmp_path, profile):
    async with editing(tmp_path, FILES, profile) as editor:
        structure_actions(editor)
        await check_tokens(editor)
        await check_snippets(editor, has_snippets=profile != "emacs")
        await check_insertions(editor)
        await check_pins(editor, has_related=profile != "emacs")


async def check_tokens(editor):
    results, found = await completed(editor, "a.say", "😀‸")
    assert list(results.items()) == [("them", "😀 them"), ("it", "😀 it")]
    assert (found.items[0].detail, found.is_incomplete) == ("N (p = 0.714)", False)
    results, found = await completed(editor, "a.say", "😀 TH‸ here")
    assert (results, found.items[0].filter_text) == ({"them": "😀 them here"}, "THem")
    results, _ = await completed(editor, "a.json", '["😀", @, tr‸]')
    assert results == {"true": '["😀", @, true]'}
    results, _ = await completed(editor, "a.json", '{"😀": [[1‸')
    assert results["]]}"] == '{"😀": [[1]]}'

    results, found = await completed(editor, "a.many", "w‸")
    assert (len(results), found.is_incomplete) == (100, True)
    results, found = await completed(editor, "a.many", "w29‸")
    assert (len(results), found.is_incomplete) == (10, False)

    space = {"triggerKind": 2, "triggerCharacter": " "}
    assert " " in editor.server.completion_provider.trigger_characters
    assert "null" in (await completed(editor, "a.json", '{"😀": ‸}', context=space))[0]
    assert not (await completed(editor, "a.json", '["😀 ‸"]', context=space))[0]


async def check_snippets(editor, has_snippets):
    results, found = await completed(editor, "a.let", "😀 ‸")
    forced = found.items[0]
    assert forced.detail == "must come next"
    assert (forced.insert_text_format == types.InsertTextFormat.Snippet) == has_snippets
    assert results[forced.label] == (r"😀 let ${1:a} \${${2:0}\}" if has_snippets else "😀 let a ${0}")
    results, _ = await completed(editor, "a.let", "😀 let ‸")
    assert results["<NAME>"] == ("😀 let ${1:a}" if has_snippets else "😀 let a")


async def check_insertions(editor):
    texts = set()
    for number in range(2):
        actions = await editor.actions("a.sums", "😀+‸😀+b")
        assert [action.diagnostics[0].code for action in actions] == ["ambiguous"] * 2
        editor.apply(actions[number].edit)
        texts.add(editor.texts["a.sums"])
        assert await editor.codes("a.sums") == []
    assert texts == {"(😀+😀)+b", "😀+(😀+b)"}


async def check_pins(editor, has_related):
    first, _ = await editor.check("a.say", "«😀 it here»\n😀 it\n«😀 them here»")
    if has_related:
        assert [note.message[:15] for note in first.related_information] == [
            "reading 1 (60%)",
            "reading 2 (40%)",
        ]
    assert await editor.actions("a.say", "😀 it here\n😀 ‸it\n😀 them here") == []
    _, second = await editor.actions("a.say", "😀 it here\n😀 it\n😀 ‸them here")
    await run(editor, second.command.command, *second.command.arguments)
    await editor.check("a.say", "«😀 it here»\n😀 it\n😀 them here")
    hover = await editor.at(types.TEXT_DOCUMENT_HOVER, "a.say", "😀 it here\n😀 it\n😀 them ‸here")
    assert "S › P" in hover.contents.value

    editor.edit("a.say", 0, 10, "")
    editor.open("say.pcfg", PHRASES.replace("'here' [1.0]", "'here' [0.5] | 'now' [0.5]"))
    await editor.check("a.say", "«😀 it now»\n😀 them here")
    with pytest.raises(JsonRpcInvalidParams, match="no longer"):
        await run(editor, second.command.command, *second.command.arguments)
    with pytest.raises(JsonRpcInvalidParams, match="open file"):
        await run(editor, second.command.command, 7)

    [unpin] = await editor.actions("a.say", "😀 it now\n😀 ‸them here")
    await run(editor, unpin.command.command, *unpin.command.arguments)
    await editor.check("a.say", "«😀 it now»\n«😀 them here»")

    actions = await editor.actions("a.say", "«😀 it now\n😀 them here»")
    for action in actions[::2]:
        await run(editor, action.command.command, *action.command.arguments)
    assert await editor.codes("a.say") == []
    await run(editor, "incparse.unpinReading", editor.uri("a.say"))
    assert await editor.codes("a.say") == ["ambiguous"] * 2


async def test_completion_of_spaces_and_line_ends(tmp_path):
    grammar = 'start: ("go" " " "on" NL)+\nNL: /\\r?\\n/\n'
    async with editing(tmp_path, {"g.lark": grammar}) as editor:
        for text, end in [("go‸", "\n"), ("go on\ngo‸", "\n"), ("go on\r\ngo‸", "\r\n")]:
            items = (await editor.at("textDocument/completion", "a.g", text)).items
            assert '" "' in [item.label for item in items]
            assert f" on{end}" in [item.text_edit.new_text for item in items]


async def test_an_open_class_that_ends_the_text_is_offered_once(tmp_path):
    async with editing(tmp_path, {"last.lark": 'start: "let" NAME\nNAME: /[a-z]+/\n%ignore " "'}) as editor:
        _, found = await completed(editor, "a.last", "let ‸")
        assert [item.label for item in found.items] == ["<NAME>"]

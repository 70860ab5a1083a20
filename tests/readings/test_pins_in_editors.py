"""A chosen reading lasts, shows, and reaches other editors."""

from lsprotocol import types
from support.lsp import editing

from incparse.ide.ambiguity.pin_file import read_pins

FILES = {"say.cfg": "S -> W N | S P\nW -> 'see' | 'get'\nN -> 'it' | 'them' | N P\nP -> 'here'\n"}


async def take(editor, marked, title):
    # Without this hook, lsprotocol's client takes a code action that has a command for a bare command.
    converter = editor.client.protocol._converter
    converter.register_structure_hook(
        types.Command | types.CodeAction, lambda action, _: converter.structure(action, types.CodeAction)
    )
    action = next(each for each in await editor.actions("a.say", marked) if title in each.title)
    command = types.ExecuteCommandParams(action.command.command, action.command.arguments)
    await editor.client.workspace_execute_command_async(command)


async def hints(editor):
    whole = types.Range(types.Position(0, 0), types.Position(99, 0))
    found = await editor.request(types.TEXT_DOCUMENT_INLAY_HINT, "a.say", range=whole)
    return [(hint.position.line, hint.label) for hint in found]


async def test_two_editors_share_their_decisions_and_a_later_one_finds_them(tmp_path):
    async with editing(tmp_path, FILES) as one, editing(tmp_path, FILES) as other:
        await take(other, "see it here\nsee them ‸here\n", "[see them] here")
        await take(one, "see it ‸here\nsee them here\n", "see [it here]")
        await other.until_codes("a.say", [])
        assert await hints(other) == [(0, "pinned: see [it here]"), (1, "pinned: [see them] here")]
    async with editing(tmp_path, FILES) as editor:
        await editor.check("a.say", "see them here\n«get it here»\nsee it here\n")
        hover = await editor.at(
            types.TEXT_DOCUMENT_HOVER, "a.say", "see them ‸here\nget it here\nsee it here\n"
        )
        assert "[see them] here" in hover.contents.value


async def test_a_pin_comes_back_with_its_line_and_is_stale_without_it(tmp_path):
    async with editing(tmp_path, FILES) as editor:
        await take(editor, "see it ‸here\nsee them\n", "see [it here]")
        editor.edit("a.say", 0, 12, "")
        assert await editor.codes("a.say") == ["stale-pin"]
        editor.edit("a.say", 9, 9, "see it here\n")
        assert (await editor.codes("a.say"), await hints(editor)) == ([], [(1, "pinned: see [it here]")])
        await take(editor, "‸see them\n", "Remove the stale pin")
        assert await editor.codes("a.say") == [] and not (tmp_path / "incparse.pins").exists()


async def test_identical_lines_keep_their_own_readings(tmp_path):
    async with editing(tmp_path, FILES) as editor:
        await take(editor, "see it ‸here\n", "see [it here]")
        editor.edit("a.say", 0, 0, "see it here\n")
        await take(editor, "see it ‸here\nsee it here\n", "[see it] here")
        assert await hints(editor) == [(0, "pinned: [see it] here"), (1, "pinned: see [it here]")]
        editor.edit("a.say", 0, 12, "")
        assert await hints(editor) == [(0, "pinned: see [it here]")]
        assert await editor.codes("a.say") == ["stale-pin"]


async def test_the_status_counts_a_pinned_ambiguity_once(tmp_path):
    async def readings():
        return (await editor.request("incparse/status", "a.say")).readings

    files = {"say.cfg": FILES["say.cfg"] + "T -> S 'and' S | S\n%start T\n"}
    async with editing(tmp_path, files) as editor:
        await take(editor, "see it ‸here and get them here\nget it here\n", "see [it here]")
        assert await readings() == "4 readings"
        await take(editor, "see it here and get them ‸here\nget it here\n", "get [them here]")
        assert await readings() == "2 readings"


async def test_saving_stores_the_sentence_as_it_now_is(tmp_path):
    files = {"say.cfg": "T -> W S\nS -> S S | 'it'\nW -> 'see' | 'get'\n"}
    async with editing(tmp_path, files) as editor:
        await take(editor, "see it ‸it it\nsee it it it\n", "Pin")
        editor.edit("a.say", 0, 3, "get")
        assert await editor.codes("a.say") == ["ambiguous"]
        saved = types.DidSaveTextDocumentParams(types.TextDocumentIdentifier(editor.uri("a.say")))
        editor.client.text_document_did_save(saved)
        await hints(editor)
        assert [pin.before for pin in read_pins(tmp_path / "incparse.pins")] == ["get"]


async def test_a_pin_that_cannot_be_stored_still_holds_for_the_session(tmp_path):
    async with editing(tmp_path, {**FILES, "incparse.pins": "version = 99"}) as editor:
        await take(editor, "see it ‸here\n", "see [it here]")
        assert await editor.codes("a.say") == ["pins-file"]
        assert (tmp_path / "incparse.pins").read_text() == "version = 99"

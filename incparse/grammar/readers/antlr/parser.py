"""Parses one ANTLR grammar file by recursive descent, a statement at a time."""

from __future__ import annotations

from typing import Final

from incparse.grammar.readers.antlr.characters import checked_range, literal_text, set_members
from incparse.grammar.readers.antlr.scanner import MODE_COMMANDS, is_code, is_token_name, scan
from incparse.grammar.readers.antlr.syntax import (
    AntlrFile,
    AntlrRule,
    AnyExcept,
    CharacterSet,
    Element,
    LexerCommand,
    Mention,
    QuotedText,
    RuleAlternative,
    Subrule,
)
from incparse.grammar.readers.builder import GrammarBuilder
from incparse.grammar.readers.spelling import suggestion
from incparse.grammar.readers.tokens import (
    DEFINITIONS,
    REFERENCES,
    GrammarToken,
    Statement,
    check_tokens,
    error_at,
)
from incparse.grammar.source import GrammarError, Location, Source

_COMMANDS_WITH_ARGUMENT: Final = ("type", "channel", *MODE_COMMANDS)
COMMANDS: Final = ("skip", "more", "popMode", *_COMMANDS_WITH_ARGUMENT)
_AFTER_ELEMENTS: Final = frozenset(("|", ")", ";", "#", "->", ""))
_ANTLR_3_OPERATORS: Final = ("^", "!")


def parse_file(source: Source, builder: GrammarBuilder) -> AntlrFile:
    """All that can be read of the file. `builder` gets the first mistake in each statement."""
    parser = _AntlrParser(source)
    for statement in scan(source):
        try:
            parser.read(statement)
        except GrammarError as error:
            builder.record_error(error)
    return parser.file


class _AntlrParser:
    def __init__(self, source: Source) -> None:
        self.file = AntlrFile(source)
        self._tokens: list[GrammarToken] = []  # what is left of the statement, last first
        self._last = GrammarToken("invalid", "", 0, 0)
        self._is_first = True
        self._in_lexer_rule = False

    def read(self, statement: Statement) -> None:
        tokens = [token for token in statement if token.role != "comment" or is_code(token)]
        if not tokens:
            return
        is_first, self._is_first = self._is_first, False
        self._check_tokens(tokens)
        self._tokens = [GrammarToken("invalid", "", tokens[-1].start, tokens[-1].end), *reversed(tokens)]
        keyword = tokens[0].text if tokens[0].role == "directive" else ""
        if is_first:
            self._header()
        elif keyword == "options":
            self.file.options |= self._options()
            self.file.code += [
                value.location for key, value in self.file.options.items() if key == "superClass"
            ]
        elif keyword in ("tokens", "channels"):
            self._declarations(self.file.tokens if keyword == "tokens" else self.file.channels)
        elif keyword == "import":
            self._imports()
        elif keyword == "mode":
            self._mode()
        elif keyword not in ("catch", "finally") and tokens[0].text != "@":
            self._rule()

    def _check_tokens(self, tokens: list[GrammarToken]) -> None:
        invalid = next((token for token in tokens if token.role == "invalid"), None)
        if invalid and invalid.text[0] == "{":
            raise error_at(self._at(invalid._replace(end=invalid.start + 1)), "this action is never closed")
        if invalid and invalid.text == '"':
            raise error_at(self._at(invalid), "ANTLR writes literals in single quotes")
        if invalid and invalid.text in _ANTLR_3_OPERATORS:
            message = f"unexpected {invalid.text!r}; ANTLR 4 has none of ANTLR 3's tree operators"
            raise error_at(self._at(invalid), message)
        check_tokens(self.file.source, tokens)

    def _header(self) -> None:
        if self._accept("lexer") or self._accept("parser"):
            self.file.kind = self._last.text
        if not self._accept("grammar"):
            raise error_at(self._at(self._tokens[-1]), 'an ANTLR grammar begins with "grammar Name;"')
        self.file.name = self._name("the grammar's name").name
        self._expect(";")

    def _options(self) -> dict[str, Mention]:
        options: dict[str, Mention] = {}
        self._expect("options")
        self._expect("{")
        while not self._accept("}"):
            name = self._name('an option or "}"').name
            self._expect("=")
            options[name] = value = self._option_value()
            if name == "caseInsensitive" and value.name not in ("true", "false"):
                raise error_at(value.location, "caseInsensitive must be true or false")
            self._expect(";")
        return options

    def _option_value(self) -> Mention:
        if self._tokens[-1].role in ("operator", "invalid"):
            raise self._unexpected("a value")
        first = self._take()
        while self._accept("."):
            self._name("a name")
        return Mention(first.text.strip("'"), self._since(first))

    def _declarations(self, names: list[Mention]) -> None:
        self._take()
        self._expect("{")
        while not self._accept("}"):
            names.append(self._name('a name or "}"'))
            if self._peek() != "}":
                self._expect(",")

    def _imports(self) -> None:
        self._take()
        while True:
            name = self._name("a grammar's name")
            self.file.imports.append(self._name("a grammar's name") if self._accept("=") else name)
            if not self._accept(","):
                return self._expect(";")

    def _mode(self) -> None:
        keyword = self._take()
        if self.file.kind != "lexer":
            raise error_at(self._at(keyword), "only a lexer grammar can have modes")
        self.file.modes.append(self._name("the mode's name"))
        self._expect(";")

    def _rule(self) -> None:
        is_fragment = self._tokens[-1].role == "directive" and self._peek() == "fragment"
        if self._tokens[-1].role == "directive" and self._tokens[-2].role in DEFINITIONS:
            self._take()
        if self._tokens[-1].role == "directive":
            raise error_at(
                self._at(self._tokens[-1]), f"{self._peek()} is a keyword, so it cannot name a rule"
            )
        head = self._name("a rule")
        self._in_lexer_rule = is_token_name(head.name)
        self._check_head(head, is_fragment)
        case = self._preamble().get("caseInsensitive")
        self._expect(":")
        alternatives = self._alternatives(outermost=True)
        self._expect(";")
        mode = self.file.modes[-1].name if self.file.modes else "DEFAULT_MODE"
        ignores_case = None if case is None else case.name == "true"
        self.file.rules[head.name] = AntlrRule(
            head.name, head.location, alternatives, is_fragment, mode, ignores_case
        )

    def _check_head(self, head: Mention, is_fragment: bool) -> None:
        kind = "lexer" if self._in_lexer_rule else "parser"
        if self.file.kind not in (kind, "combined"):
            letter = "a capital" if self._in_lexer_rule else "a small"
            message = f"{head.name} starts with {letter} letter, so it is a {kind} rule"
            raise error_at(head.location, f"{message}, and a {self.file.kind} grammar cannot have those")
        if is_fragment and not self._in_lexer_rule:
            raise error_at(
                head.location, "a fragment is a lexer rule, so it must start with a capital letter"
            )
        if first := self.file.rules.get(head.name):
            line, _ = first.location.line_and_column()
            raise error_at(head.location, f"{head.name} is already defined on line {line}", "duplicate")

    def _preamble(self) -> dict[str, Mention]:
        """Reads what may stand before a colon, and gives the options. All the rest concerns code."""
        options: dict[str, Mention] = {}
        while True:
            if self._peek() == "options" and self._tokens[-1].role == "directive":
                options |= self._options()
            elif self._accept("@") or self._accept("throws") or self._accept(","):
                self._name("a name")
            elif is_code(self._tokens[-1]) or self._peek() in ("returns", "locals"):
                self._skip_code()
            else:
                return options

    def _alternatives(self, outermost: bool) -> tuple[RuleAlternative, ...]:
        alternatives = [self._alternative(outermost)]
        while self._accept("|"):
            alternatives.append(self._alternative(outermost))
        return tuple(alternatives)

    def _alternative(self, outermost: bool) -> RuleAlternative:
        before, first = self._last, self._tokens[-1]
        associativity = self._element_options().get("assoc")
        if associativity and associativity.name not in ("left", "right"):
            raise error_at(associativity.location, "assoc must be left or right")
        elements: list[Element] = []
        fields: list[str | None] = []
        while self._peek() not in _AFTER_ELEMENTS:
            if is_code(self._tokens[-1]):
                self._skip_code()
                self._accept("?")
                self._element_options()
                continue
            field = None
            if self._tokens[-2].text in ("=", "+="):
                field = self._name("a label").name
                self._take()
            element = self._suffixed(field)
            elements.append(element)
            fields.append(None if isinstance(element, Subrule) and element.suffix else field)
        location = self._at(before) if self._last is before else self._since(first)
        label = self._name("a label").name if outermost and self._accept("#") else None
        commands = self._commands(outermost) if self._peek() == "->" else ()
        is_right = associativity is not None and associativity.name == "right"
        return RuleAlternative(tuple(elements), tuple(fields), location, label, is_right, commands)

    def _suffixed(self, field: str | None) -> Element:
        first = self._tokens[-1]
        element = self._atom()
        if self._peek() not in ("?", "*", "+"):
            return element
        if isinstance(element, Subrule) and field is None:
            alternatives = element.alternatives
        else:
            alternatives = (RuleAlternative((element,), (field,), self._since(first)),)
        return Subrule(alternatives, self._take().text, greedy=not self._accept("?"))

    def _atom(self) -> Element:
        first = self._tokens[-1]
        if self._accept("("):
            if self._peek() in (":", "@") or (self._peek() == "options" and self._tokens[-2].text == "{"):
                self._preamble()
                self._expect(":")
            alternatives = self._alternatives(outermost=False)
            if self._peek() in (";", ""):
                raise error_at(self._at(first), "this ( is never closed")
            self._expect(")")
            return Subrule(alternatives)
        if self._accept("."):
            self._element_options()
            return AnyExcept((), self._at(first))
        if not self._accept("~"):
            return self._simple_element()
        is_list = self._accept("(")
        excluded = [self._excluded()]
        while is_list and self._accept("|"):
            excluded.append(self._excluded())
        if is_list:
            self._expect(")")
        return AnyExcept(tuple(excluded), self._since(first))

    def _excluded(self) -> Element:
        first = self._tokens[-1]
        element = self._simple_element()
        if not self._in_lexer_rule and first.role == "nonterminal_reference":
            raise error_at(self._at(first), f"~ applies to tokens, and {first.text} is a parser rule")
        if self._in_lexer_rule and (
            isinstance(element, Mention) or (isinstance(element, QuotedText) and len(element.text) > 1)
        ):
            raise error_at(self._at(first), "in a lexer rule, ~ applies only to single characters and sets")
        return element

    def _simple_element(self) -> Element:
        first = self._tokens[-1]
        element: Element
        if first.role in REFERENCES or first.text == "EOF":
            element = Mention(self._take().text, self._at(first))
            if self._in_lexer_rule and not is_token_name(first.text):
                raise error_at(self._at(first), f"a lexer rule cannot use the parser rule {first.text}")
            if not self._in_lexer_rule and is_code(self._tokens[-1]) and self._peek()[0] == "[":
                if is_token_name(first.text):
                    raise self._misplaced_set(self._tokens[-1])
                self._take()
        elif first.role == "pattern":
            element = CharacterSet(*set_members(self._at(self._take())))
        elif first.role == "literal":
            element = QuotedText(literal_text(self._at(self._take())), self._at(first))
            if self._accept(".."):
                element = self._range(first, element.text)
        else:
            raise self._unexpected("a rule, a token or a literal")
        self._element_options()
        return element

    def _range(self, first: GrammarToken, low: str) -> CharacterSet:
        if self._tokens[-1].role != "literal":
            raise self._unexpected("a literal")
        high = literal_text(self._at(self._take()))
        if not self._in_lexer_rule:
            raise self._misplaced_set(first)
        if len(low) > 1 or len(high) > 1:
            raise error_at(self._since(first), "each end of a range must be one character")
        return CharacterSet((checked_range(ord(low), ord(high), self._since(first)),))

    def _element_options(self) -> dict[str, Mention]:
        options: dict[str, Mention] = {}
        if self._accept("<"):
            while not self._accept(">"):
                name = self._name('an option or ">"')
                options[name.name] = self._option_value() if self._accept("=") else name
                self._accept(",")
        return options

    def _commands(self, outermost: bool) -> tuple[LexerCommand, ...]:
        arrow = self._take()
        if not (outermost and self._in_lexer_rule):
            message = "commands can only end an outermost alternative of a lexer rule"
            raise error_at(self._at(arrow), message)
        commands = [self._command()]
        while self._accept(","):
            commands.append(self._command())
        return tuple(commands)

    def _command(self) -> LexerCommand:
        command, argument = self._name("a command"), None
        # ANTLR's code generator also takes a command that starts with a capital.
        command = Mention(command.name[0].lower() + command.name[1:], command.location)
        if command.name not in COMMANDS:
            hint = suggestion(command.name, COMMANDS) or f"; the commands are {', '.join(COMMANDS)}"
            raise error_at(command.location, f"{command.name} is not a lexer command{hint}")
        if self._accept("("):
            argument = self._option_value()
            self._expect(")")
        if (argument is None) == (command.name in _COMMANDS_WITH_ARGUMENT):
            raise error_at(command.location, f"{command.name} takes {'no' if argument else 'one'} argument")
        return LexerCommand(command.name, argument)

    def _skip_code(self) -> None:
        before, token = self._last, self._take()
        if token.text[0] == "{" and token.text[1:-1].strip():
            self.file.code.append(self._at(token))
        elif token.text[0] == "[" and before.role not in DEFINITIONS and before.role != "directive":
            raise self._misplaced_set(token)

    def _misplaced_set(self, token: GrammarToken) -> GrammarError:
        message = "a set of characters belongs in a lexer rule, whose name starts with a capital letter"
        return error_at(self._at(token), message)

    def _name(self, wanted: str) -> Mention:
        if not self._peek()[:1].isalpha():
            raise self._unexpected(wanted)
        token = self._take()
        return Mention(token.text, self._at(token))

    def _peek(self) -> str:
        return self._tokens[-1].text

    def _take(self) -> GrammarToken:
        self._last = self._tokens.pop()
        return self._last

    def _accept(self, text: str) -> bool:
        if self._tokens[-1].text != text:
            return False
        self._take()
        return True

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(f'"{text}"')

    def _unexpected(self, wanted: str) -> GrammarError:
        found = self._tokens[-1]
        where = f"before {found.text[:40]}" if found.text else f"after {self._last.text[:40]}"
        return error_at(self._at(found), f"expected {wanted} {where}")

    def _at(self, token: GrammarToken) -> Location:
        return Location(self.file.source, token.start, token.end)

    def _since(self, first: GrammarToken) -> Location:
        return Location(self.file.source, first.start, self._last.end)

"""Small random grammars of every awkward kind. Each generator takes a `random.Random`, gives a `Sample`."""

from itertools import count, product

from support.random_texts import Sample, apply_edit, random_edit, random_sentence, random_text

from incparse import Grammar

__all__ = [
    "GENERATORS",
    "Sample",
    "apply_edit",
    "random_cfg",
    "random_ebnf_lark",
    "random_edit",
    "random_fcfg",
    "random_lark",
    "random_operators",
    "random_pcfg",
    "random_right_recursive_cfg",
    "random_sentence",
    "random_text",
]

WORDS = ["'a'", "'b'", "'c'", "'ab'"]

# Families of terminals that compete for the same text, each as its definition and texts that it matches.
TERMINAL_FAMILIES = [
    {'"a"': ["a"], '"b"': ["b"], '"ab"': ["ab"], '"aa"': ["aa"], "/a+/": ["a", "aa"], "/[ab]/": ["a", "b"]},
    {
        '"if"': ["if"],
        '"in"i': ["in", "IN"],
        "/[a-z]+/": ["x", "if", "iff"],
        r"/\w+/": ["x1", "é"],
        '"="': ["="],
    },
    {
        r"/\d+/": ["1", "12"],
        r"/\d+(\.\d+)?/": ["1", "1.2"],
        r"/\d{1,2}/": ["12"],
        '"."': ["."],
        '".."': [".."],
    },
    {
        "/a(?!b)/": ["a"],
        "/[ab](?=[^;]*;)/": ["a", "b"],
        "/(?<!a)b/": ["b"],
        r"/\bab?\b/": ["ab"],
        '";"': [";"],
    },
    {"/(?<=[ab ])c/": ["c"], "/a|ab/": ["a"], "/b+c?/": ["b", "bbc"], "/a$/": ["a"], '"b"': ["b"]},
    {'/"[^"]*"/': ['""', '"x"', '"/*"', '"# 😀"'], '"x"': ["x"], '"/"': ["/"], '"*"': ["*"], '"#"': ["#"]},
    {'"a"': ["a"], '"a "': ["a "], "/ ?b/": ["b", " b"], '" "': [" "], r"/\n/": ["\n"]},
]
PUNCTUATION = {'"("': ["("], '")"': [")"], '","': [","]}

# What can be ignored: the definition, texts that it matches, and its delimiters.
SPACES = [('" "', [" "] * 4, []), ("/ +/", [" ", " ", " ", "  "], []), (r"/\s+/", [" ", " ", " ", "\n"], [])]
COMMENTS = [
    (r"/#[^\n]*\n?/", ["#\n", "#a\n"], [("#", "\n")]),
    (r"/\/\*[\s\S]*?\*\//", ["/**/", "/*a*/"], [("/*", "*/")]),
]

FEATURE_VALUES = {"NUM": ["sg", "pl"], "PER": ["1", "3"]}


def random_cfg(rng):
    """Words, with empty rules, cycles, recursion of every kind and unproductive rules."""
    return _word_sample(_productions(rng, _some(rng, "SABC", 1), _some(rng, WORDS, 2)))


def random_right_recursive_cfg(rng):
    """Long sentences and few ambiguities, with the unit rules and empty tails that trouble Leo's method."""
    symbols = _some(rng, "SAB", 1)
    productions = {}
    for symbol, following in zip(symbols, [*symbols[1:], "S"], strict=True):
        first, second, last = rng.sample(WORDS, 3)
        rare = [(second, "S", last), (second, "Unit"), (second, symbol, "Tail"), (first, first, symbol)]
        productions[symbol] = [
            (*rng.choice([(first,), (first,), ("Item",), ("Empty", first)]), following),
            *rng.choice([[], [(second, rng.choice(symbols))], [rng.choice(rare)]]),
            rng.choice([(), (first,), (last,)]),
        ]
    productions |= {
        "Item": [("'d'",), rng.choice([("'e'", "Item"), ("'e'", "S", "'f'")])],
        "Unit": [(rng.choice(symbols),)],
        "Empty": [()],
        "Tail": rng.choice([[()], [(), ("'f'",)]]),
    }
    return _word_sample(productions, max_tokens=20, max_length=45)


def random_pcfg(rng):
    """Weights that sum to 1. A rule of words alone for each symbol keeps cycles from converging slowly."""
    words = _some(rng, WORDS, 2)
    productions = _productions(rng, _some(rng, "SABC", 1), words)
    lines = []
    for symbol, alternatives in productions.items():
        alternatives[:] = dict.fromkeys([*alternatives, (rng.choice(words),)])
        cuts = [0, *sorted(rng.sample(range(1, 10), len(alternatives) - 1)), 10]
        for rhs, low, high in zip(alternatives, cuts, cuts[1:], strict=False):
            lines.append(f"{symbol} -> {' '.join(rhs)} [{(high - low) / 10}]\n")
    return Sample("".join(lines), "pcfg", productions, _word_spellings(productions))


def random_solid_pcfg(rng):
    """A `random_pcfg` without empty rules, as a beam needs."""
    while True:
        sample = random_pcfg(rng)
        if all(rule.rhs for rule in sample.grammar.rules):
            return sample


def random_fcfg(rng):
    """Agreement, flat or nested under AGR, with variables and empty rules. Features never grow."""
    symbols = _some(rng, "SABC", 2)
    nested = rng.random() < 0.5
    backbone = _productions(rng, symbols, WORDS, cycles=False)
    lines, productions = ["% start S\n"], {"S": [(("S", *values),) for values in _agreements()]}
    for symbol, alternatives in backbone.items():
        for rhs in [*alternatives, *((word,) for word in rng.sample(WORDS, 2))]:
            items = [item if item in WORDS else _category(rng, item, nested) for item in (symbol, *rhs)]
            written = [item if item in WORDS else item[0] for item in items]
            lines.append(f"{written[0]} -> {' '.join(written[1:])}\n")
            for lhs, *ground_rhs in _ground_instances(items):
                productions.setdefault(lhs, []).append(tuple(ground_rhs))
    return Sample(
        "".join(dict.fromkeys(lines)), "fcfg", productions, _word_spellings(productions), max_tokens=6
    )


def random_lark(rng):
    """Plain BNF over terminals that overlap each other and the ignored text."""
    return _lark_sample(rng, ebnf=False)


def random_ebnf_lark(rng):
    """As `random_lark`, with groups, options and repetitions."""
    return _lark_sample(rng, ebnf=True)


def random_operators(rng):
    """An expression grammar with random `precedence`, which leaves some operators undeclared."""
    operators = rng.sample("pqstuv", 4)
    shapes = [lambda o: ("E", o, "E"), lambda o: ("E", o, "E"), lambda o: (o, "E"), lambda o: ("E", o)]
    alternatives = [rng.choice(shapes)(f"'{operator}'") for operator in operators]
    sample = _word_sample({"E": [*alternatives, ("'l'", "E", "'r'"), ("'a'",)]}, max_tokens=9)
    places = {operator: rng.choice([0, 0, 1, 1, 2, 2, None]) for operator in operators}
    precedence = [
        {rng.choice(["left", "right", "nonassoc"]): [each for each in operators if places[each] == level]}
        for level in range(3)
    ]
    vars(sample)["grammar"] = Grammar.from_text(sample.text, "cfg", precedence=precedence)
    return sample


GENERATORS = [random_cfg, random_right_recursive_cfg, random_pcfg, random_fcfg, random_lark, random_ebnf_lark]


def _some(rng, items, at_least):
    return list(items[: rng.randint(at_least, len(items))])


def _productions(rng, symbols, terminals, cycles=True):
    """Each symbol uses the next, so that all are reachable. Few grammars get the shapes that make cycles."""
    wild = cycles and rng.random() < 0.4
    productions = {}
    for place, symbol in enumerate(symbols):
        later = symbols[place + 1 :]
        shapes = ["st", "ts", "nt", "tn", "tnt", "sts", "nst", "tsn", "ntn", "tt", "t", "l", "ll", "lll", ""]
        shapes += ["n", "n", "s", "nn", "ss", "ns", "nnn", ""] * wild
        ending = rng.choice(["t", "t", "tt", "l", "lt", "tl", "ll", ""] if rng.random() < 0.93 else ["ts"])
        pools = {"s": [symbol], "n": symbols, "l": later or terminals, "t": terminals}
        alternatives = [
            tuple(rng.choice(pools[letter]) for letter in shape)
            for shape in [*rng.choices(shapes, k=rng.randint(1, 3)), ending]
        ]
        if later and not any(later[0] in rhs for rhs in alternatives):
            alternatives[0] += (later[0],)
        productions[symbol] = list(dict.fromkeys(alternatives))
    return productions


def _word_sample(productions, **limits):
    lines = [f"{symbol} -> {' | '.join(map(' '.join, rhss))}\n" for symbol, rhss in productions.items()]
    return Sample("".join(lines), "cfg", productions, _word_spellings(productions), **limits)


def _word_spellings(productions):
    used = [item for alternatives in productions.values() for rhs in alternatives for item in rhs]
    return {item: [item.strip("'")] for item in [WORDS[0], *used] if item[0] == "'"}


def _category(rng, symbol, nested):
    """(its text, its symbol, a value, variable or None for each feature)."""
    if nested and rng.random() < 0.4:
        return f"{symbol}[AGR=?agr]", symbol, [f"?agr.{feature}" for feature in FEATURE_VALUES]
    slots = {
        feature: rng.choice([*values, None, None, f"?{feature.lower()}", f"?{feature.lower()}"])
        for feature, values in FEATURE_VALUES.items()
    }
    written = ", ".join(f"{feature}={slot}" for feature, slot in slots.items() if slot)
    if written:
        written = f"[AGR=[{written}]]" if nested else f"[{written}]"
    return symbol + written, symbol, list(slots.values())


def _agreements():
    return product(*FEATURE_VALUES.values())


def _ground_instances(items, bindings=None):
    """Every way to give each feature of each category a value, with variables bound consistently."""
    if not items:
        yield ()
    elif items[0] in WORDS:
        yield from ((items[0], *rest) for rest in _ground_instances(items[1:], bindings))
    else:
        _, symbol, slots = items[0]
        for values in _agreements():
            bound = dict(bindings or {})
            if all(_fits(slot, value, bound) for slot, value in zip(slots, values, strict=True)):
                yield from (((symbol, *values), *rest) for rest in _ground_instances(items[1:], bound))


def _fits(slot, value, bindings):
    return slot is None or value == (bindings.setdefault(slot, value) if slot[0] == "?" else slot)


def _lark_sample(rng, ebnf):
    spellings, lines = _lark_terminals(rng)
    productions = _productions(rng, _some(rng, ["start", "p", "q", "r"], 1), list(spellings))
    rules = []
    group_numbers = count()
    for symbol, alternatives in list(productions.items()):
        written = [list(rhs) for rhs in alternatives]
        for place, rhs in enumerate(alternatives):
            if ebnf and rhs and rng.random() < 0.5:
                start = rng.randrange(len(rhs))
                end = rng.randint(start + 1, len(rhs))
                group = f"group {next(group_numbers)}"
                text, productions[group] = _ebnf_group(rng, group, rhs[start:end], list(spellings))
                written[place][start:end] = [text]
                alternatives[place] = (*rhs[:start], group, *rhs[end:])
        rules.append(f"{symbol}: {' | '.join(map(' '.join, written))}")

    ignored = [rng.choice(SPACES)] * (rng.random() < 0.85) + [each for each in COMMENTS if rng.random() < 0.3]
    lines += [f"%ignore {definition}" for definition, _, _ in ignored]
    separators = ["", *(text for _, texts, _ in ignored for text in texts)]
    delimiters = [pair for _, _, pairs in ignored for pair in pairs]
    if any('""' in texts for texts in spellings.values()):
        delimiters.append(('"', '"'))
    text = "\n".join([*rules, *lines, ""])
    return Sample(text, "lark", productions, spellings, tuple(separators), tuple(delimiters))


def _lark_terminals(rng):
    """Spellings by the way that rules write each terminal, and the lines that define the named ones."""
    chosen = rng.sample(list(rng.choice(TERMINAL_FAMILIES).items()), rng.randint(2, 4))
    chosen += rng.sample(list(PUNCTUATION.items()), rng.randint(0, 2))
    spellings, lines = {}, []
    for number, (definition, texts) in enumerate(chosen):
        if rng.random() < 0.5:
            spellings[definition] = texts
        else:
            spellings[f"T{number}"] = texts
            lines.append(f"T{number}{'.2' if rng.random() < 0.2 else ''}: {definition}")
    return spellings, lines


def _ebnf_group(rng, name, body, terminals):
    """`body` under an EBNF operator: its text, and the alternatives of a symbol `name` that means it."""
    choices = [body] if rng.random() < 0.7 else [body, (rng.choice(terminals),)]
    repeated = [(name, *choice) for choice in choices]
    meanings = {
        "": choices,
        "?": [*choices, ()],
        "*": [*repeated, ()],
        "+": [*repeated, *choices],
        "~1..2": [*choices, *(first + second for first, second in product(choices, repeat=2))],
    }
    operator = rng.choice(["?", "*", "+", *meanings])
    return f"({' | '.join(map(' '.join, choices))}){operator}", meanings[operator]

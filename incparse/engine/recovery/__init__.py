"""Parsing on through errors. A recovery depends on the text alone, and says what it looked at.

`search` is the way in. It takes rounds of `candidates` from the `context` of a failure and lets them `race`,
with `layout` as evidence of the nesting and `panic` as the last resort. An inserted token starts as one of
the `wildcards`, and `narrowing` picks a terminal for it. The chart keeps the resulting `plan` among
its `adopted` recoveries, and the next key may `reuse` it.

What the writer is told, and which fixes are offered, is worked out later, in `engine.diagnosis`.
"""

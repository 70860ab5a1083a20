"""From a derivation to a `Tree`, shaped as Lark shapes it.

A derivation is assembled from the top down and from right to left, which is the order in which a chart
gives it up. Finished nodes pile up on one list, so splicing a long list into its parent costs nothing.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from incparse.grammar.equations import log
from incparse.grammar.model import Grammar, Rule, Shape
from incparse.tree import Tree, new_tree

if TYPE_CHECKING:
    from incparse.grammar.features import Structure

_UNSHAPED: Final = Shape()


@final
class Layout:
    """What a rule makes of its node and its children in a tree."""

    def __init__(self, rule: Rule, is_helper: bool) -> None:
        shape = rule.shape or _UNSHAPED
        self.rule = rule
        self.label = shape.label or rule.lhs
        self.size = len(rule.rhs)
        self.is_spliced = is_helper or shape.spliced
        """Whether the children always take the node's place."""
        self.collapses = shape.collapses
        """Whether an only child takes the node's place. A placeholder counts as a child."""
        self.is_dropped = [place in shape.dropped for place in range(self.size)]
        self.placeholders = shape.placeholders
        self.fields = dict(shape.fields)
        self.log_weight = log(rule.weight)


class ShapingFrame:
    """A node whose children are being assembled."""

    def __init__(self, layout: Layout, end: int) -> None:
        self.layout = layout
        self.end = end
        self.dot = layout.size
        """The place of the child that was begun last."""
        self.log_probability = layout.log_weight
        self.is_partial = False
        """Whether some children were left out, so that the one that remains is not an only child."""
        self.features: Structure | None = None
        self.base = 0
        """Where its children begin on the assembler's list."""
        self.tokens = 0
        """How many tokens had been passed when it was opened."""


@final
class Assembler:
    """Open a frame, supply a child each time that `advance` returns True, and then close the frame."""

    def __init__(self) -> None:
        self._output: list[Tree | None] = []  # the last first; None is one of Lark's placeholders
        self._tokens = 0
        self._start = 0

    def open(self, frame: ShapingFrame) -> None:
        frame.base = len(self._output)
        frame.tokens = self._tokens

    def advance(self, frame: ShapingFrame) -> bool:
        """Move the dot to the next child on the left, if there is one."""
        for place in frame.layout.placeholders:
            if place == frame.dot:
                self._output.append(None)
        frame.dot -= 1
        return frame.dot >= 0

    def pass_token(self, start: int) -> None:
        """Take note of a token, whether or not it becomes a leaf."""
        self._tokens += 1
        self._start = start

    def add(self, leaf: Tree) -> None:
        self._output.append(leaf)

    def close(self, frame: ShapingFrame, parent: ShapingFrame | None) -> None:
        layout = frame.layout
        if parent is not None:
            parent.log_probability += frame.log_probability
        if layout.is_spliced:
            if frame.is_partial and parent is not None:
                parent.is_partial = True
        elif frame.is_partial or not layout.collapses or len(self._output) != frame.base + 1:
            self._gather(frame)

    def finish(self, symbol: str, position: int, log_probability: float) -> Tree:
        """The one tree. Skipped text around it joins its children, and several trees go under `symbol`."""
        parts = [part for part in reversed(self._output) if part is not None]
        if len(parts) == 1 and parts[0].kind != "skipped":
            return parts[0]
        sound = [part for part in parts if part.kind != "skipped"]
        top = sound[0] if len(sound) == 1 and sound[0].kind == "rule" else Tree(symbol, position, position)
        top.log_probability = log_probability
        top.children = tuple(
            [child for part in parts for child in (top.children if part is top else (part,))]
        )
        if parts:
            top.start, top.end = parts[0].start, parts[-1].end
        return top

    def _gather(self, frame: ShapingFrame) -> None:
        children: list[Tree] = []
        placeholders: tuple[int, ...] = ()
        while len(self._output) > frame.base:
            child = self._output.pop()
            if child is None:
                placeholders += (len(children),)
            else:
                children.append(child)
        start = self._start if frame.tokens < self._tokens else frame.end
        # An empty node stands at the end of the token before it, which may be outside its parent.
        for child in children:
            if child.end >= start:
                break
            for node in child.walk():
                node.start = node.end = start
        tree = new_tree(
            frame.layout.label, start, frame.end, tuple(children), "rule", None, frame.layout.rule
        )
        if frame.log_probability:
            tree.log_probability = frame.log_probability
        if placeholders:
            tree.placeholders = placeholders
        if frame.features is not None:
            from incparse.grammar.features import as_dict

            tree.features = as_dict(frame.features)
        self._output.append(tree)


def shaped(derivation: Tree, grammar: Grammar, all_tokens: bool) -> Tree:
    """The tree for a derivation, which has a node for each rule used and a leaf for each token."""
    assembler = Assembler()
    path: list[tuple[ShapingFrame, Tree]] = []
    child: Tree | None = derivation
    while True:
        if child is not None and child.rule is not None:
            path.append((ShapingFrame(Layout(child.rule, child.symbol in grammar.helpers), child.end), child))
            assembler.open(path[-1][0])
        frame, node = path[-1]
        if child is not None and child.rule is None:
            assembler.pass_token(child.start)
            if all_tokens or not frame.layout.is_dropped[frame.dot]:
                assembler.add(child)
        child = node.children[frame.dot] if assembler.advance(frame) else None
        if child is None:
            path.pop()
            assembler.close(frame, path[-1][0] if path else None)
            if not path:
                return assembler.finish(grammar.start, 0, frame.log_probability)

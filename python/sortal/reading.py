"""A reading, with its feature structure and its tree."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native

if TYPE_CHECKING:
    import nltk
    from delphin.mrs import MRS


@dataclass(frozen=True, repr=False)
class Structure:
    """A feature structure.

    Index it by a feature or a path, in any letter case: `sign["synsem.loc.cat"]`. Index a list or a bag by a position.
    A term has its label at 0, and then its arguments. Two structures are equal if they are one object of one reading.
    """

    _reading: _native.Reading
    _number: int

    @property
    def type(self) -> str:
        """Its type, as a grammar would write it."""
        return self._reading.sort(self._number)[0]

    @property
    def value(self) -> str | int | None:
        """The string or the integer that it is. A constant of an untyped grammar is a string."""
        _, text, number = self._reading.sort(self._number)
        return number if text is None else text

    @property
    def members(self) -> list[Structure] | None:
        """The items of a list or a bag, or the label and the arguments of a term."""
        numbers = self._reading.members(self._number)
        return None if numbers is None else [Structure(self._reading, number) for number in numbers]

    def is_a(self, type: str) -> bool:
        """Whether it is known to be of the type with this name."""
        return self._reading.is_a(self._number, type)

    def keys(self) -> list[str]:
        """Its features. So `dict(structure)` works."""
        return self._reading.features(self._number)

    def get(self, path: str) -> Structure | None:
        """The value at the path, if it has one."""
        return _structure(self._reading, self._reading.get(self._number, path))

    def __getitem__(self, key: str | int) -> Structure:
        if isinstance(key, int):
            if (members := self.members) is None:
                raise TypeError(f"`{self.type}` is no list, bag or term")
            return members[key]
        if (value := self.get(key)) is not None:
            return value
        start, _, last = key.rpartition(".")
        holder = self[start] if start else self
        hints = [f"; did you mean `{name}`?" for name in get_close_matches(last.lower(), holder.keys(), n=1)]
        raise KeyError(f"`{holder.type}` has no feature `{last}`{''.join(hints)}")

    def __contains__(self, path: str) -> bool:
        return self.get(path) is not None

    def __iter__(self) -> Iterator[Structure] | Iterator[str]:
        """Its members if it has any, and otherwise its features."""
        members = self.members
        return iter(self.keys()) if members is None else iter(members)

    def __repr__(self) -> str:
        return self._reading.term(self._number)

    def _repr_svg_(self) -> str | None:
        return self._reading.part_svg(self._number)


def _structure(reading: _native.Reading, number: int | None) -> Structure | None:
    return None if number is None else Structure(reading, number)


@dataclass(repr=False, eq=False)
class Tree:
    """A node of a reading's tree."""

    category: str | None
    """The grammar's own label for its sign, such as `NP`."""
    rule: str | None
    words: str | None
    """For a leaf, its word or words."""
    sign: Structure | None
    children: list[Tree] = field(default_factory=list)
    _reading: _native.Reading | None = None
    _position: int = 0

    def __getitem__(self, position: int) -> Tree:
        return self.children[position]

    @property
    def label(self) -> str:
        """Its category, or else its rule, or else its words."""
        return self.category or self.rule or self.words or ""

    def leaves(self) -> list[str]:
        """Its words, in the order of the tree."""
        return [self.words] if self.words else [word for child in self.children for word in child.leaves()]

    def to_nltk(self) -> nltk.Tree:
        """As a tree of NLTK, which must be installed."""
        import nltk

        def convert(node: Tree) -> nltk.Tree | str:
            if node.words is None:
                return nltk.Tree(node.label, [convert(child) for child in node.children])
            is_bare = not (node.category or node.rule) and node is not self
            return node.words if is_bare else nltk.Tree(node.label, node.words.split())

        return convert(self)

    def __repr__(self) -> str:
        return f"[{self.label} {' '.join(map(repr, self.children))}]" if self.words is None else self.words

    def _repr_svg_(self) -> str | None:
        return self._reading.tree_svg(self._position) if self._reading else None


class Word(NamedTuple):
    """A word of a dependency tree."""

    form: str
    head: int | None
    """The position of its head, from 0. The root has none."""
    label: str | None
    sign: Structure | None


class Reading:
    """A reading of a sentence, or an answer to a query. Indexing it indexes its `structure`."""

    def __init__(self, native: _native.Reading) -> None:
        self._native = native
        score, probability, conditions = native.facts()
        self.structure = Structure(native, 0)
        self.score: float | None = score
        """Under the grammar's ranking model, if it has one."""
        self.probability: float | None = probability
        self.conditions: list[str] = conditions
        """The goals that still wait. It holds only if they do."""

    def __getitem__(self, key: str | int) -> Structure:
        return self.structure[key]

    def __contains__(self, path: str) -> bool:
        return path in self.structure

    def __iter__(self) -> Iterator[Structure] | Iterator[str]:
        return iter(self.structure)

    def variable(self, name: str) -> Structure:
        """The value of a variable, in the answer to a query of goals alone."""
        if (value := _structure(self._native, self._native.variable(name))) is None:
            raise KeyError(f"the query has no variable `{name}`")
        return value

    @cached_property
    def tree(self) -> Tree | None:
        """Its phrase structure, if it has one."""
        path: list[Tree] = []
        for position, (depth, category, rule, words, sign) in enumerate(self._native.nodes()):
            node = Tree(category, rule, words, _structure(self._native, sign), [], self._native, position)
            if depth:
                path[depth - 1].children.append(node)
            path[depth:] = [node]
        return path[0] if path else None

    @property
    def dependencies(self) -> list[Word]:
        """Its words with their heads, if the grammar is a dependency grammar."""
        return [
            Word(form, edge[0] if edge else None, edge[1] if edge else None, _structure(self._native, sign))
            for form, edge, sign in self._native.words()
        ]

    @property
    def mrs(self) -> str | None:
        """Its MRS in SimpleMRS, if the grammar is in TDL and has one."""
        return self._native.mrs()

    @property
    def udf(self) -> str | None:
        """Its derivation as [incr tsdb()] stores it, if the grammar is in TDL."""
        return self._native.udf()

    def to_delphin(self) -> MRS:
        """Its MRS as an object of PyDelphin, which must be installed."""
        from delphin.codecs import simplemrs

        if (text := self.mrs) is None:
            raise ValueError("this reading has no MRS")
        return simplemrs.decode(text)

    def to_json(self) -> dict[str, Any]:
        """As plain data, in the form of `--format json`. Unlike a reading, that can be pickled."""
        data: dict[str, Any] = json.loads(self._native.json())
        return data

    def __repr__(self) -> str:
        return self._native.text(100).rstrip()

    def _repr_svg_(self) -> str:
        return self._native.svg()

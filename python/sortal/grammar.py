"""A compiled grammar, and the questions that it answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Literal

from . import _native
from .explanation import Explanation, Report, Suspect, Verdict
from .messages import Message, Place, _messages
from .reading import Reading

Format = Literal["tfl", "fcfg", "cfg", "pcfg", "ale", "tdl"]
_Files = tuple[tuple[str, str], ...]

_EXTENSIONS = {"tfl": "tfl", "fcfg": "fcfg", "cfg": "cfg", "pcfg": "pcfg", "ale": "pl", "tdl": "tdl"}
_COMPILING = Lock()


class Grammar:
    """A grammar in any format that Sortal reads. Threads may share it, and it can be pickled.

    Each question raises `Error` if it or the grammar is at fault, and `LimitError` beyond `timeout` or `max_memory`.
    """

    timeout: float = 30.0
    """The seconds that one question may take."""
    max_memory: int = 2_000_000_000
    """The bytes that it may take."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        """Loads the grammar with this main file, or the one in this folder."""
        self._native = _native.Grammar(Path(path).expanduser().absolute(), [], True)

    @classmethod
    def from_text(cls, text: str, format: Format = "tfl", files: Mapping[str, str] | None = None) -> Grammar:
        """Compiles a text. What it includes is looked for in `files`, by name, and then in the current folder."""
        if format not in _EXTENSIONS:
            raise ValueError(f"unknown format {format!r}: the formats are {', '.join(_EXTENSIONS)}")
        main = f"<grammar>.{_EXTENSIONS[format]}"
        return cls._of(_native.Grammar(main, [(main, text), *(files or {}).items()], True))

    @classmethod
    def _of(cls, native: _native.Grammar) -> Grammar:
        grammar = cls.__new__(cls)
        grammar._native = native
        return grammar

    @property
    def _limits(self) -> tuple[float, int]:
        if not (self.timeout > 0 and self.max_memory > 0):
            raise ValueError("`timeout` and `max_memory` must be positive")
        return self.timeout, int(self.max_memory)

    def warnings(self) -> tuple[Message, ...]:
        """Those of `sortal check`."""
        return _messages(self._native.warnings(self._limits))

    def parse(self, sentence: str, *, yy: bool = False) -> Iterator[Reading]:
        """The readings of a sentence, or with `yy` of a lattice. Each is looked for when it is asked for."""
        return map(Reading, self._native.answers(("lattice" if yy else "sentence", sentence), self._limits))

    def count(self, sentence: str) -> int:
        """The number of readings. With phrase rules, none of them is built."""
        # `int` refuses a text of many thousand digits.
        return int(Decimal(self._native.count(("sentence", sentence), self._limits)))

    def query(self, query: str) -> Iterator[Reading]:
        """The answers to a description or to goals. Each is looked for when it is asked for."""
        return map(Reading, self._native.answers(("query", query), self._limits))

    def why(self, text: str, *, query: bool = False) -> Explanation:
        """Why a sentence, or with `query` a query, has no answer; or else what its answers use."""
        found = self._native.why(("query" if query else "sentence", text), self._limits)
        printed, has_answer, reasons, changes, nearest = found
        suspects = tuple(Suspect(Place(*place), new, *_messages([message])) for place, new, message in changes)
        return Explanation(printed, has_answer, _messages(reasons), suspects, Reading(nearest) if nearest else None)

    def generate(
        self,
        description: str | None = None,
        *,
        words: str | None = None,
        meaning: str | None = None,
        like: str | None = None,
        path: str | None = None,
        max_words: int | None = None,
    ) -> Iterator[str]:
        """Sentences, the shortest first: all of them, or those that fit a `description`.

        Or else the orders of some `words`, the sentences with a `meaning` (a term, a lambda term or an MRS), or
        those that mean the same as the sentence `like`. `path` says where a sign has its meaning, if the grammar does not.
        """
        return self._native.generate([description, words, meaning, like, path], max_words, self._limits)

    def test(self, path: str | os.PathLike[str] | None = None, *, text: str | None = None) -> Report:
        """Runs the suite or the profile at a path, or the suite in a text, or else the one that `sortal test` would."""
        found = self._native.test(path, text, self._limits)
        return Report(tuple(Verdict(item, Place(*place), passed, _messages(why)) for item, place, passed, why in found))

    def __reduce__(self) -> tuple[Callable[[_Files], Grammar], tuple[_Files], dict[str, float]]:
        """A pickle has the texts of all its files, so another machine needs none of them."""
        return _restore, (tuple(self._native.files()),), {"timeout": self.timeout, "max_memory": self.max_memory}

    def __repr__(self) -> str:
        return f"Grammar({self._native.files()[0][0]!r})"


@lru_cache(maxsize=4)
def _compile(files: _Files) -> _native.Grammar:
    return _native.Grammar(files[0][0], files, False)


def _restore(files: _Files) -> Grammar:
    """A process compiles each grammar once, however often it is sent."""
    with _COMPILING:
        return Grammar._of(_compile(files))

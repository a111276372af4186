"""Why a sentence fails, and how a suite has fared."""

from dataclasses import dataclass
from html import escape
from typing import NamedTuple

from .messages import Message, Place
from .reading import Reading


class Suspect(NamedTuple):
    """A change to the grammar that would give a reading."""

    place: Place
    replacement: str
    message: Message


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `sortal why` finds. `str` gives it as that prints it."""

    printed: str
    has_answer: bool
    reasons: tuple[Message, ...]
    """The nearest misses, the likeliest first."""
    suspects: tuple[Suspect, ...]
    nearest: Reading | None
    """The reading that the first suspect would give."""

    def __repr__(self) -> str:
        return self.printed.rstrip()

    def _repr_html_(self) -> str:
        tree = self.nearest.tree if self.nearest else None
        picture = tree._repr_svg_() if tree else None
        return f'<pre style="line-height: 1.15">{escape(repr(self))}</pre>{picture or ""}'


class Verdict(NamedTuple):
    """How one item of a suite has fared."""

    input: str
    place: Place
    passed: bool
    messages: tuple[Message, ...]


@dataclass(frozen=True, repr=False)
class Report:
    """How a suite has fared. It is true if all its items have passed."""

    verdicts: tuple[Verdict, ...]

    @property
    def failures(self) -> list[Verdict]:
        """The items that did not pass."""
        return [verdict for verdict in self.verdicts if not verdict.passed]

    def __bool__(self) -> bool:
        return not self.failures

    def __repr__(self) -> str:
        reasons = "".join(f"{str(message).rstrip()}\n\n" for verdict in self.failures for message in verdict.messages)
        return f"{reasons}{len(self.verdicts) - len(self.failures)} passed, {len(self.failures)} failed"

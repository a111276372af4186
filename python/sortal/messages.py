"""What went wrong, and where."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from ._native import _Message

Limit = Literal["time", "memory", "loop"]


class Place(NamedTuple):
    """A stretch of a grammar's text. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Message:
    """An error, a warning or a note. `str` gives it as the command prints it, with the lines that it points at."""

    severity: Literal["error", "warning", "note"]
    text: str
    """Its first line."""
    places: tuple[Place, ...]
    """The main one comes first."""
    notes: tuple[str, ...]
    printed: str = field(repr=False)

    def __str__(self) -> str:
        return self.printed


class Error(Exception):
    """A grammar, a query or a suite is at fault. `messages` says how."""

    def __init__(self, messages: tuple[Message, ...]) -> None:
        super().__init__(messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(str(message).rstrip() for message in self.messages)


class LimitError(Error):
    """The work ran out of time or memory, or a rule feeds itself. `limit` says which."""

    def __init__(self, messages: tuple[Message, ...], limit: Limit) -> None:
        super().__init__(messages)
        self.args = (messages, limit)
        self.limit = limit


def _messages(found: Iterable[_Message]) -> tuple[Message, ...]:
    return tuple(
        Message(severity, text, tuple(Place(*place) for place in places), tuple(notes), printed)
        for severity, text, places, notes, printed in found
    )


def _error(found: Iterable[_Message], limit: Limit | None) -> Error:
    """The native half calls this."""
    return LimitError(_messages(found), limit) if limit else Error(_messages(found))

"""Sortal, a workbench for typed feature grammars.

>>> grammar = Grammar.from_text('untyped. lex "fish" := cat:np. rule cat:np -> cat:np, cat:np.')
>>> grammar.count("fish fish fish")
2
>>> next(grammar.parse("fish fish"))["cat"].value
'np'
"""

from .explanation import Explanation, Report, Suspect, Verdict
from .grammar import Grammar
from .messages import Error, LimitError, Message, Place
from .reading import Reading, Structure, Tree, Word

__all__ = [
    "Error",
    "Explanation",
    "Grammar",
    "LimitError",
    "Message",
    "Place",
    "Reading",
    "Report",
    "Structure",
    "Suspect",
    "Tree",
    "Verdict",
    "Word",
]

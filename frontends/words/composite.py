"""Functions of one operand that design their own sub-graph once its word is known."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from revmath.frontends.words.graph import Node
from revmath.frontends.words.netlist import Netlist
from revmath.frontends.words.word import ErrorBound, Word


class Composite(Node):
    """f(operand): the error is that of f at the computed operand, plus how far that moves f."""

    @abstractmethod
    def evaluate(self, netlist: Netlist, word: Word, tolerance: Fraction) -> Word:
        """f of an exact word, to within `tolerance`."""

    @abstractmethod
    def magnification(self, word: Word) -> Fraction:
        """A bound on |f(computed) - f(ideal)| over the inexact word's error bound."""

    def price(self, bits: int) -> int:
        return 3 * bits

    def realise(self, netlist: Netlist, words: Sequence[Word], tolerance: Fraction) -> Word:
        (word,) = words
        inherited = word.error * self.magnification(word) if word.error.total else ErrorBound()
        result = self.evaluate(netlist, word.taken_as_exact(), tolerance)
        return replace(result, error=inherited + result.error, rounding=result.error.total)

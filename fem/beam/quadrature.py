"""Gauss points along the span, in cells inside which everything is smooth."""

import numpy as np

from fem.arrays import FloatArray, IntArray, locate, sum_outboard

# Four points integrate the product of two cubic shape functions exactly.
ORDER = 4
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(ORDER)
_FRACTIONS = (_ROOTS + 1) / 2
_POWERS = np.arange(1, ORDER + 1)
# Takes values at the Gauss points to the coefficients of their polynomial's antiderivative.
_ANTIDERIVATIVE = np.linalg.inv(np.vander(_FRACTIONS, increasing=True)) / _POWERS[:, None]


class Quadrature:
    """`span` and `weight` list the points of all cells, root to tip."""

    def __init__(self, edges: FloatArray) -> None:
        self.edges = edges
        self.width = np.diff(edges)
        self.span = (edges[:-1, None] + self.width[:, None] * _FRACTIONS).ravel()
        self.weight = (self.width[:, None] * _WEIGHTS / 2).ravel()

    def over_cells(self, values: FloatArray) -> FloatArray:
        """The integral over each cell of values given at the points (first axis)."""
        return self._sum(self.weight.reshape(-1, ORDER), self._by_cell(values))

    def from_cell_start(self, values: FloatArray, span: FloatArray) -> FloatArray:
        """The integral from the start of the cell that holds each span, up to that span."""
        cell, weights = self._partial_weights(span)
        return self._sum(weights, self._by_cell(values)[cell])

    def to_tip(self, values: FloatArray, span: FloatArray) -> FloatArray:
        """The integral from each span to the tip."""
        cell, _ = locate(self.edges, span)
        return sum_outboard(self.over_cells(values))[cell] - self.from_cell_start(values, span)

    def weights_to_tip(self, span: FloatArray) -> FloatArray:
        """`to_tip` as a matrix (span, point)."""
        cell, partial = self._partial_weights(span)
        whole = np.arange(len(self.width))[:, None] >= cell[:, None, None]
        weights = whole * self.weight.reshape(-1, ORDER)
        weights[np.arange(len(span)), cell] -= partial
        return weights.reshape(len(span), -1)

    def _partial_weights(self, span: FloatArray) -> tuple[IntArray, FloatArray]:
        cell, fraction = locate(self.edges, span)
        return cell, fraction[:, None] ** _POWERS @ _ANTIDERIVATIVE * self.width[cell, None]

    @staticmethod
    def _by_cell(values: FloatArray) -> FloatArray:
        return values.reshape(-1, ORDER, *values.shape[1:])

    @staticmethod
    def _sum(weights: FloatArray, values: FloatArray) -> FloatArray:
        return np.asarray(np.einsum("cg,cg...->c...", weights, values))

"""Symmetric positive definite matrices that are block tridiagonal.

Such a matrix is held as strips. Strip k has the rows of block k, and the columns of blocks k − 1
and k. The work is linear in the number of blocks, and one block is an ordinary dense matrix.
"""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from itagmpe.arrays import Array

# Smaller blocks would cost more in calls than they save in arithmetic.
_LEAST_BLOCK = 100


class Block(NamedTuple):
    rows: slice
    columns: slice


def blocks_of(pattern: Any) -> list[Block]:
    """Of a sparse matrix whose diagonal is full. They are small if its band is narrow."""
    size = pattern.shape[0]
    # The last row that any of the rows so far is linked to.
    reach = np.maximum.accumulate(np.maximum.reduceat(pattern.indices, pattern.indptr[:-1]))
    edges = [0, 0]
    while (start := edges[-1]) < size:
        end = max(start + _LEAST_BLOCK, int(reach[start - 1]) + 1 if start else 0)
        edges.append(end if end + _LEAST_BLOCK <= size else size)
    triples = zip(edges, edges[1:], edges[2:], strict=False)
    return [Block(slice(start, end), slice(before, end)) for before, start, end in triples]


def _parts(strip: Array) -> tuple[Array, Array]:
    """The block left of the diagonal, and the one on it."""
    width = strip.shape[1] - len(strip)
    return strip[:, :width], strip[:, width:]


def _product(left: Array, right: Array) -> Array:
    """By scipy's BLAS, like the factorisations. numpy brings another, and when the two take turns
    their idle threads spin against each other, which can cost ten times the work."""
    return np.asarray(linalg.blas.dgemm(1.0, right.T, left.T)).T


def diagonal(strips: Sequence[Array]) -> Array:
    return np.concatenate([_parts(strip)[1].diagonal() for strip in strips])


def add_to_diagonal(strips: Sequence[Array], values: Array) -> None:
    starts = itertools.accumulate(map(len, strips), initial=0)
    for strip, start in zip(strips, starts, strict=False):
        own = np.arange(len(strip))
        _parts(strip)[1][own, own] += values[start + own]


def folded(strip: Array) -> Array:
    """With the block off the diagonal doubled, so that a sum over strips also counts its mirror."""
    left, middle = _parts(strip)
    return np.hstack([2 * left, middle]) if left.size else strip


class Factored:
    """M, whose strips hold B_k and D_k, as L·diag(S)·Lᵀ.

    S_k = D_k − C_k·B_kᵀ, where C_k = B_k·S_(k−1)⁻¹ is L's block below its unit diagonal.
    """

    def __init__(self, strips: Sequence[Array]) -> None:
        self.ln_determinant = 0.0
        self._links: list[Array] = []
        self._inverses: list[Array] = []
        inverse = np.empty((0, 0))
        for left, middle in map(_parts, strips):
            link = _product(left, inverse)
            root = linalg.cholesky(middle - _product(link, left.T), lower=True, check_finite=False)
            self.ln_determinant += 2 * float(np.log(root.diagonal()).sum())
            lower, _ = linalg.lapack.dpotri(root, lower=True, overwrite_c=True)
            inverse = lower + np.tril(lower, -1).T
            self._links.append(link)
            self._inverses.append(inverse)

    def solve(self, columns: Array) -> Array:
        """M⁻¹·columns."""
        parts = np.split(columns, np.cumsum([len(each) for each in self._inverses[:-1]], dtype=int))
        for k in range(1, len(parts)):
            parts[k] = parts[k] - _product(self._links[k], parts[k - 1])
        parts = [
            _product(inverse, part) for inverse, part in zip(self._inverses, parts, strict=True)
        ]
        for k in range(len(parts) - 1, 0, -1):
            parts[k - 1] -= _product(self._links[k].T, parts[k])
        return np.concatenate(parts)

    def inverse_strips(self) -> list[Array]:
        """The part of Σ = M⁻¹ within the strips, from the last block back:

        Σ_(k,k−1) = −Σ_(k,k)·C_k,   Σ_(k−1,k−1) = S_(k−1)⁻¹ − C_kᵀ·Σ_(k,k−1)
        """
        strips, middle = [], self._inverses[-1]
        for link, earlier in zip(self._links[:0:-1], self._inverses[-2::-1], strict=True):
            left = -_product(middle, link)
            strips.append(np.hstack([left, middle]))
            middle = earlier - _product(link.T, left)
        return [middle, *strips[::-1]]

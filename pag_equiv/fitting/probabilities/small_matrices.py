"""Compiled algebra for matrices so small and sparse that a call of LAPACK would cost the most."""

import numpy as np
from numpy.typing import NDArray

from ..gaussian import Matrix
from .compiled import part

Numbers = NDArray[np.int64]
# numba compiles a function anew for each plain number that it is called with.
ONE = np.int64(1)


@part
def numbers(count: int) -> Numbers:
    return np.zeros(count, np.int64)


@part
def zeros(rows: int | np.int64, columns: int | np.int64) -> Matrix:
    return np.zeros((rows, columns))


@part
def product(left: Matrix, right: Matrix) -> Matrix:
    """It is quick where ``left`` is sparse."""
    result = zeros(len(left), right.shape[1])
    for i in range(len(left)):
        for k in range(len(right)):
            value = left[i, k]
            if value != 0:
                for j in range(right.shape[1]):
                    result[i, j] += value * right[k, j]
    return result


@part
def transposed(matrix: Matrix) -> Matrix:
    result = zeros(matrix.shape[1], len(matrix))
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            result[j, i] = matrix[i, j]
    return result


@part
def copy_into(target: Matrix, source: Matrix) -> None:
    """Fill the target from the source's upper left corner."""
    for i in range(len(target)):
        for j in range(target.shape[1]):
            target[i, j] = source[i, j]


@part
def solve_in_place(matrix: Matrix, rows: Matrix) -> float:
    """Multiply the ``rows`` by the inverse of a matrix, and return its log determinant.

    The lower triangle is read, and becomes its Cholesky factor with the diagonal inverted. The
    result is NaN unless the matrix is positive definite.
    """
    size, log_determinant = len(matrix), 0.0
    for j in range(size):
        for i in range(j, size):
            left = matrix[i, j]
            for k in range(j):
                left -= matrix[i, k] * matrix[j, k]
            if i > j:
                matrix[i, j] = left * matrix[j, j]
            elif left > 0:
                log_determinant += np.log(left)
                matrix[j, j] = 1 / np.sqrt(left)
            else:
                return np.nan
    for row in range(len(rows)):
        for i in range(size):
            left = rows[row, i]
            for k in range(i):
                left -= matrix[i, k] * rows[row, k]
            rows[row, i] = left * matrix[i, i]
        for i in range(size - 1, -1, -1):
            value = rows[row, i] * matrix[i, i]
            rows[row, i] = value
            for k in range(i):
                rows[row, k] -= matrix[i, k] * value
    return log_determinant

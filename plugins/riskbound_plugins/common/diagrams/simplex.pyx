"""Finds the mixture of some vectors that comes nearest to covering another, by the simplex method.

That is the value of a game: one player picks a belief, the other a vector, and the payoff is by how much the new
vector beats it there. The caller checks the mixture, so a slip of rounding here can cost time but never an answer.
"""

from libcpp.vector cimport vector

cdef double SMALL = 1e-13


def best_mixture(const double[:, ::1] rivals, const double[::1] candidate, double[::1] mixture, double[::1] belief):
    """Fill in the rivals' weights, and the belief at which the candidate leads by most. Entries lie in 0 to 1.

    With payoffs p = 2 + candidate - rival, which are positive, it maximises the sum of x subject to p x <= 1.
    """
    cdef Py_ssize_t count = rivals.shape[0], rows = rivals.shape[1], width = count + rows + 1
    cdef vector[double] cells = vector[double]((rows + 1) * width)
    cdef vector[Py_ssize_t] basis = vector[Py_ssize_t](rows)
    cdef double* tableau = cells.data()
    cdef double* objective = tableau + rows * width
    cdef Py_ssize_t row, column, entering, leaving
    for row in range(rows):
        for column in range(count):
            tableau[row * width + column] = 2 + candidate[row] - rivals[column, row]
        tableau[row * width + count + row] = tableau[row * width + width - 1] = 1
        basis[row] = count + row
    for column in range(count):
        objective[column] = -1
    for _ in range(20 * rows + 50):
        entering = 0
        for column in range(1, width - 1):
            if objective[column] < objective[entering]:
                entering = column
        leaving = tightest_row(tableau, rows, width, entering)
        if objective[entering] > -1e-15 or leaving < 0:
            break
        pivot(tableau, rows, width, leaving, entering)
        basis[leaving] = entering
    mixture[:] = 0
    for row in range(rows):
        belief[row] = max(objective[count + row], 0.0)
        if basis[row] < count:
            mixture[basis[row]] = max(tableau[row * width + width - 1], 0.0)


cdef Py_ssize_t tightest_row(double* tableau, Py_ssize_t rows, Py_ssize_t width, Py_ssize_t column) noexcept:
    cdef Py_ssize_t row, best = -1
    cdef double ratio, least = 0
    for row in range(rows):
        if tableau[row * width + column] > SMALL:
            ratio = tableau[row * width + width - 1] / tableau[row * width + column]
            if best < 0 or ratio < least:
                best, least = row, ratio
    return best


cdef void pivot(double* tableau, Py_ssize_t rows, Py_ssize_t width, Py_ssize_t leaving, Py_ssize_t entering) noexcept:
    cdef double* source = tableau + leaving * width
    cdef double factor = 1 / source[entering]
    cdef Py_ssize_t row, column
    for column in range(width):
        source[column] *= factor
    for row in range(rows + 1):
        factor = tableau[row * width + entering]
        if row != leaving and factor:
            for column in range(width):
                tableau[row * width + column] -= factor * source[column]

"""The inner loop of elimination: each entry of a table from the matching entries of others.

numpy broadcasts slowly over many short axes. Here the last axes are flattened into one run, each input gets a list
of its offsets along that run, and only the axes before are counted through.
"""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

cdef extern from "<fenv.h>" nogil:
    int FE_UNDERFLOW
    int feclearexcept(int)
    int fetestexcept(int)

cdef enum:
    LONGEST_RUN = 512

cdef enum Layout:
    CONSTANT, CONTIGUOUS, SCATTERED


def combine(inputs, vector[vector[int64_t]] strides, vector[int64_t] shape, int64_t summed, bint adding, out, int share, int shares):
    """Fill one share of the flat table `out` with the inputs' sum or product, summed over one more axis.

    Each input is flat, with a stride for each axis of `shape` and a last one for that of `summed` values.
    Returns whether a product underflowed.
    """
    cdef const double[::1] view
    cdef double[::1] result = out
    cdef vector[const double*] tables
    for table in inputs:
        view = table
        tables.push_back(&view[0])
    cdef bint underflowed
    with nogil:
        feclearexcept(FE_UNDERFLOW)
        fill(tables, strides, shape, summed, adding, &result[0], share, shares)
        underflowed = fetestexcept(FE_UNDERFLOW)
    return underflowed


cdef int fill(
    vector[const double*]& tables, vector[vector[int64_t]]& strides, vector[int64_t]& shape, int64_t summed,
    bint adding, double* out, int share, int shares,
) except -1 nogil:
    cdef size_t count = tables.size(), outer = shape.size(), axis, k
    cdef int64_t run = 1, runs = 1, number, rest, digit, value, i
    while outer and (run == 1 or run * shape[outer - 1] <= LONGEST_RUN):
        outer -= 1
        run *= shape[outer]
    for axis in range(outer):
        runs *= shape[axis]
    cdef vector[int64_t] offsets = vector[int64_t](count * run), starts = vector[int64_t](count)
    cdef vector[int] layouts = vector[int](count)
    cdef vector[double] scratch = vector[double](run)
    for k in range(count):
        layouts[k] = lay_out(strides[k], shape, outer, &offsets[k * run], run)
    cdef double* target
    cdef double* term
    for number in range(runs * share // shares, runs * (share + 1) // shares):
        starts.assign(count, 0)
        rest = number
        for axis in reversed(range(outer)):
            digit, rest = rest % shape[axis], rest // shape[axis]
            for k in range(count):
                starts[k] += digit * strides[k][axis]
        target = out + number * run
        for value in range(summed):
            term = scratch.data() if value else target
            for i in range(run):
                term[i] = 0 if adding else 1
            for k in range(count):
                apply(term, tables[k] + starts[k] + value * strides[k].back(), &offsets[k * run], run, layouts[k], adding)
            if value:
                for i in range(run):
                    target[i] += term[i]
    return 0


cdef int lay_out(vector[int64_t]& strides, vector[int64_t]& shape, size_t outer, int64_t* offsets, int64_t run) noexcept nogil:
    """Write an input's offsets along the run, and say whether they follow a pattern that needs no list."""
    cdef int64_t length = 1, digit, i
    cdef size_t axis
    cdef bint constant = True, contiguous = True
    offsets[0] = 0
    for axis in reversed(range(outer, shape.size())):
        constant &= strides[axis] == 0
        contiguous &= strides[axis] == length
        for digit in range(1, shape[axis]):
            for i in range(length):
                offsets[digit * length + i] = offsets[i] + digit * strides[axis]
        length *= shape[axis]
    if constant:
        return CONSTANT
    return CONTIGUOUS if contiguous else SCATTERED


cdef inline void apply(double* term, const double* table, int64_t* offsets, int64_t run, int layout, bint adding) noexcept nogil:
    cdef int64_t i
    cdef double first = table[0]
    if adding:
        for i in range(run):
            term[i] += table[offsets[i]]
    elif layout == CONSTANT:
        for i in range(run):
            term[i] *= first
    elif layout == CONTIGUOUS:
        for i in range(run):
            term[i] *= table[i]
    else:
        for i in range(run):
            term[i] *= table[offsets[i]]

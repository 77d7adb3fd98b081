from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from riskbound.logic.ssat.components cimport Component, Splitter


cdef class ChanceTable:
    cdef Splitter splitter
    cdef vector[double] weights, word_weights
    cdef vector[int] place, variables, literals
    cdef vector[uint64_t] words

    cdef double bound(self, Component component) except -1
    cdef int collect(self, Component component) except -1
    cdef void strike(self, int* literals) noexcept
    cdef double mass(self) except -1
    cdef void spread(self, double* table, size_t first, size_t last) noexcept

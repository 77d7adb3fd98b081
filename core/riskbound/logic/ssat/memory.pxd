from libcpp.vector cimport vector

from riskbound.logic.ssat.components cimport Key

cdef enum:
    BOUND = -1  # in place of a node: the value is only an upper bound
    FAILURE = 0
    SUCCESS = 1

cdef struct Answer:
    double value
    int node

cdef struct Entry:
    Key key
    Answer answer


cdef class Memory:
    cdef vector[Entry] entries
    cdef size_t filled
    cdef vector[int] variables, offsets, items
    cdef vector[double] values

    cdef Entry* find(self, Key key) noexcept
    cdef int remember(self, Key key, Answer answer) except -1
    cdef int node(self, int variable, double value) except -1
    cdef int branch(self, int literal, int then, int otherwise, double value) except -1
    cdef int product(self, int* literals, int literal_count, int* parts, int part_count, double value) except -1
    cdef object export(self, int root)

from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from riskbound.logic.ssat.cdcl cimport Cdcl

cdef struct Key:
    uint64_t low, high

cdef struct Component:
    Key key
    size_t variables, clauses  # offsets into Splitter.pool
    int variable_count, clause_count


cdef class Splitter:
    cdef Cdcl solver
    cdef vector[int] literals, starts, pool, pure, counts, parent, slot, open_clauses, open_literals, open_starts
    cdef vector[vector[int]] occurrences
    cdef vector[int] open_place
    cdef vector[char] is_decision
    cdef vector[Key] variable_keys, clause_keys
    cdef vector[Component] found

    cdef int add_clause(self, vector[int]& literals) except -1
    cdef Component everything(self) except *
    cdef int split(self, Component whole) except -1
    cdef int gather(self, Component whole) except -1
    cdef int drop_pure(self, Component whole) except -1
    cdef int root_of(self, int variable) noexcept

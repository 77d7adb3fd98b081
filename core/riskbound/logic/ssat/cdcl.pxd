from libcpp.vector cimport vector

cdef struct Watch:
    int blocker
    int clause  # twice the offset, plus 1 for a binary clause


cdef inline int inner_literal(int literal) noexcept:
    return 2 * literal if literal > 0 else 1 - 2 * literal


cdef inline int outer_literal(int literal) noexcept:
    return -(literal >> 1) if literal & 1 else literal >> 1


cdef class Cdcl:
    cdef vector[signed char] truth, model, seen
    cdef vector[int] arena, trail, starts, level, reason, learnt, touched, units, heap, heap_place, level_stamp
    cdef vector[vector[Watch]] watches
    cdef vector[double] activity
    cdef double increment
    cdef size_t head, learnt_count, learnt_limit
    cdef long long conflicts, work
    cdef bint contradictory

    cdef int add_clause(self, vector[int]& literals) except -1
    cdef int store(self, vector[int]& literals, int glue) except -1
    cdef int watch(self, int offset) except -1
    cdef void assign(self, int literal, int reason) noexcept
    cdef int propagate(self) except -2
    cdef int assume(self, int literal) except -1
    cdef void backtrack(self, size_t level) noexcept
    cdef int learn(self, int conflict) except -1
    cdef bint implied_by_learnt(self, int variable, int depth) noexcept
    cdef void bump(self, int variable) noexcept
    cdef void sift_up(self, int place) noexcept
    cdef void enqueue(self, int variable) noexcept
    cdef int dequeue(self) noexcept
    cdef int satisfy(self, int* variables, int count) except -1
    cdef int forget(self) except -1

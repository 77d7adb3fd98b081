"""Shrinks a CNF by subsumption, strengthening, and the elimination of inner decisions.

Quantifying the inner decisions away gives the same function of the other variables before and after, so the
value of every history over those is kept.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from riskbound.logic.ssat.cdcl cimport inner_literal, outer_literal

cdef enum:
    LONGEST_RESOLVENT = 24
    MOST_PAIRS = 2500
    MOST_WORK = 100_000_000


def simplified(clauses, int count, int first_inner):
    """The clauses over variables below `count`, simplified. Those from `first_inner` on may disappear."""
    cdef Simplifier simplifier = Simplifier(count)
    cdef vector[int] literals
    cdef size_t number
    for clause in clauses:
        distinct = set(clause)
        if not any([-literal in distinct for literal in distinct]):
            literals = sorted([inner_literal(literal) for literal in distinct])
            simplifier.add(literals)
    simplifier.run(first_inner)
    if simplifier.contradictory:
        return [[]]
    return [
        [outer_literal(literal) for literal in simplifier.clauses[number]]
        for number in range(simplifier.clauses.size())
        if simplifier.alive[number]
    ]


@cython.final
cdef class Simplifier:
    cdef vector[vector[int]] clauses, occurrences
    cdef vector[uint64_t] signatures
    cdef vector[char] alive, marks, changed
    cdef vector[int] queue, counts
    cdef long long work
    cdef bint contradictory

    def __cinit__(self, int count):
        self.occurrences.resize(2 * count)
        self.counts.resize(2 * count)
        self.marks.resize(2 * count)
        self.changed.assign(count, 1)

    cdef int add(self, vector[int]& literals) except -1:
        cdef uint64_t signature = 0
        cdef int literal
        for literal in literals:
            signature |= 1ULL << (literal >> 1 & 63)
            self.occurrences[literal].push_back(self.clauses.size())
            self.counts[literal] += 1
            self.changed[literal >> 1] = 1
        self.contradictory |= literals.empty()
        self.queue.push_back(self.clauses.size())
        self.clauses.push_back(literals)
        self.signatures.push_back(signature)
        self.alive.push_back(1)
        return 0

    cdef void remove(self, int clause) noexcept:
        cdef size_t k
        self.alive[clause] = 0
        for k in range(self.clauses[clause].size()):
            self.counts[self.clauses[clause][k]] -= 1
            self.changed[self.clauses[clause][k] >> 1] = 1

    cdef vector[int] containing(self, int literal) except *:
        cdef vector[int] found
        cdef size_t k
        for k in range(self.occurrences[literal].size()):
            if self.alive[self.occurrences[literal][k]]:
                found.push_back(self.occurrences[literal][k])
        self.work += found.size()
        self.occurrences[literal] = found
        return found

    cdef void mark(self, int clause, char flag) noexcept:
        cdef size_t k
        for k in range(self.clauses[clause].size()):
            self.marks[self.clauses[clause][k]] = flag

    cdef int run(self, int first_inner) except -1:
        cdef vector[long long] ranked
        cdef long long entry
        cdef int variable
        self.subsume_queued()
        while not self.contradictory and self.work < MOST_WORK:
            ranked.clear()
            for variable in range(first_inner, self.changed.size()):
                if self.changed[variable]:
                    self.changed[variable] = 0
                    entry = <long long>self.counts[2 * variable] * self.counts[2 * variable + 1]
                    if entry <= MOST_PAIRS and self.counts[2 * variable] + self.counts[2 * variable + 1]:
                        ranked.push_back(entry << 32 | variable)
            if ranked.empty():
                break
            sort(ranked.begin(), ranked.end())
            for entry in ranked:
                if self.work < MOST_WORK and not self.contradictory:
                    self.eliminate(entry & 0xFFFFFFFF)
                    self.subsume_queued()
            PyErr_CheckSignals()
        return 0

    cdef int subsume_queued(self) except -1:
        cdef int clause
        while not self.queue.empty() and not self.contradictory and self.work < MOST_WORK:
            clause = self.queue.back()
            self.queue.pop_back()
            if self.alive[clause]:
                self.subsume_with(clause)
        return 0

    cdef int subsume_with(self, int clause) except -1:
        """Remove the clauses that this one implies, and shorten those that it resolves into."""
        cdef vector[int] own = self.clauses[clause], candidates, shorter
        cdef int literal, rarest = own[0], other, clash, sign
        cdef size_t shared, clashes, k
        for literal in own:
            if self.counts[literal] + self.counts[literal ^ 1] < self.counts[rarest] + self.counts[rarest ^ 1]:
                rarest = literal
        self.mark(clause, 1)
        for sign in range(2):
            candidates = self.containing(rarest ^ sign)
            for other in candidates:
                if other == clause or self.signatures[clause] & ~self.signatures[other]:
                    continue
                shared = clashes = 0
                self.work += self.clauses[other].size()
                for k in range(self.clauses[other].size()):
                    literal = self.clauses[other][k]
                    shared += self.marks[literal]
                    if self.marks[literal ^ 1]:
                        clashes, clash = clashes + 1, literal
                if shared + clashes == own.size() and clashes <= 1:
                    self.remove(other)
                    if clashes:
                        shorter.clear()
                        for k in range(self.clauses[other].size()):
                            if self.clauses[other][k] != clash:
                                shorter.push_back(self.clauses[other][k])
                        self.add(shorter)
        self.mark(clause, 0)
        return 0

    cdef int eliminate(self, int variable) except -1:
        """Replace the variable's clauses by their resolvents, if there are no more of those."""
        cdef vector[int] positive = self.containing(2 * variable), negative = self.containing(2 * variable + 1)
        cdef vector[int] resolvent
        cdef vector[vector[int]] resolvents
        cdef int first, second
        cdef size_t k
        for first in positive:
            self.mark(first, 1)
            for second in negative:
                if self.resolve(first, second, variable, resolvent):
                    if resolvent.size() > LONGEST_RESOLVENT or resolvents.size() == positive.size() + negative.size():
                        self.mark(first, 0)
                        return False
                    resolvents.push_back(resolvent)
            self.mark(first, 0)
        for first in positive:
            self.remove(first)
        for second in negative:
            self.remove(second)
        for k in range(resolvents.size()):
            self.add(resolvents[k])
        return True

    cdef int resolve(self, int marked, int second, int variable, vector[int]& resolvent) except -1:
        """False when the resolvent is a tautology."""
        cdef int literal
        cdef size_t k
        resolvent.clear()
        self.work += self.clauses[second].size()
        for k in range(self.clauses[second].size()):
            literal = self.clauses[second][k]
            if literal >> 1 != variable:
                if self.marks[literal ^ 1]:
                    return False
                if not self.marks[literal]:
                    resolvent.push_back(literal)
        for k in range(self.clauses[marked].size()):
            if self.clauses[marked][k] >> 1 != variable:
                resolvent.push_back(self.clauses[marked][k])
        return True

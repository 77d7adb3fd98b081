"""Splits what remains of a formula into parts that share no variable, after dropping pure literals.

A component's variables and clause numbers fix its residual formula. Its key is a 128-bit sum of random
words, one for each of those, so two different components share a key with probability about 2**-128.
"""

cimport cython


cdef inline uint64_t scrambled(uint64_t number) noexcept:
    number = (number + 1) * 0x9E3779B97F4A7C15ULL
    number = (number ^ number >> 30) * 0xBF58476D1CE4E5B9ULL
    number = (number ^ number >> 27) * 0x94D049BB133111EBULL
    return number ^ number >> 31


@cython.final
cdef class Splitter:
    def __cinit__(self, Cdcl solver, is_decision):
        cdef uint64_t variable
        self.solver, self.is_decision = solver, is_decision
        self.starts.push_back(0)
        self.counts.resize(2 * len(is_decision))
        self.occurrences.resize(2 * len(is_decision))
        self.parent.resize(len(is_decision))
        self.slot.resize(len(is_decision))
        for variable in range(len(is_decision)):
            self.variable_keys.push_back(Key(scrambled(4 * variable), scrambled(4 * variable + 1)))

    cdef int add_clause(self, vector[int]& literals) except -1:
        cdef uint64_t number = self.clause_keys.size()
        cdef int literal
        for literal in literals:
            self.literals.push_back(literal)
            self.occurrences[literal].push_back(number)
        self.starts.push_back(self.literals.size())
        self.clause_keys.push_back(Key(scrambled(4 * number + 2), scrambled(4 * number + 3)))
        self.open_place.push_back(-1)
        self.open_literals.resize(self.literals.size())
        self.open_starts.resize(self.starts.size())
        self.open_clauses.resize(self.starts.size())
        return 0

    cdef Component everything(self) except *:
        cdef size_t number
        for number in range(1, self.parent.size()):
            if self.occurrences[2 * number].size() or self.occurrences[2 * number + 1].size():
                self.pool.push_back(number)
        cdef int count = self.pool.size()
        for number in range(self.clause_keys.size()):
            self.pool.push_back(number)
        return Component(Key(0, 0), 0, count, count, self.clause_keys.size())

    cdef int split(self, Component whole) except -1:
        """Push the parts onto `found`, with their lists on `pool`. `pure` gets the pure literals."""
        cdef int open_count = self.gather(whole), k, place, variable, root, other, clause
        cdef size_t first = self.found.size(), end, number
        cdef int* literals = self.open_literals.data()
        cdef int* starts = self.open_starts.data()
        cdef Component* part
        self.drop_pure(whole)
        for k in range(open_count):
            if self.open_place[self.open_clauses[k]] >= 0:
                root = self.root_of(literals[starts[k]] >> 1)
                for place in range(starts[k] + 1, starts[k + 1]):
                    variable = literals[place] >> 1
                    if self.parent[variable] != root:
                        other = self.root_of(variable)
                        self.parent[max(root, other)] = min(root, other)
                        root = min(root, other)
        # A root is the least variable of its part, and the variables are in order, so roots come first.
        for k in range(whole.variable_count):
            variable = self.pool[whole.variables + k]
            if self.counts[2 * variable] + self.counts[2 * variable + 1]:
                if self.parent[variable] == variable:
                    self.slot[variable] = self.found.size()
                    self.found.push_back(Component(Key(0, 0), 0, 0, 0, 0))
                self.slot[variable] = self.slot[self.parent[variable]]
                part = &self.found[self.slot[variable]]
                part.variable_count += 1
        for k in range(open_count):
            if self.open_place[self.open_clauses[k]] >= 0:
                part = &self.found[self.slot[literals[starts[k]] >> 1]]
                part.clause_count += 1
        end = self.pool.size()
        for number in range(first, self.found.size()):
            part = &self.found[number]
            part.variables, part.clauses = end, end + part.variable_count
            end += part.variable_count + part.clause_count
            part.variable_count = part.clause_count = 0
        self.pool.resize(end)
        for k in range(whole.variable_count):
            variable = self.pool[whole.variables + k]
            if self.counts[2 * variable] + self.counts[2 * variable + 1]:
                part = &self.found[self.slot[variable]]
                self.pool[part.variables + part.variable_count] = variable
                part.variable_count += 1
                part.key.low += self.variable_keys[variable].low
                part.key.high += self.variable_keys[variable].high
        for k in range(open_count):
            clause = self.open_clauses[k]
            if self.open_place[clause] >= 0:
                self.open_place[clause] = -1
                part = &self.found[self.slot[literals[starts[k]] >> 1]]
                self.pool[part.clauses + part.clause_count] = clause
                part.clause_count += 1
                part.key.low += self.clause_keys[clause].low
                part.key.high += self.clause_keys[clause].high
        return 0

    cdef int gather(self, Component whole) except -1:
        """Copy the unsatisfied clauses' unassigned literals, count them, and return the number of clauses."""
        cdef signed char* truth = self.solver.truth.data()
        cdef int* literals = self.literals.data()
        cdef int* copied = self.open_literals.data()
        cdef int* counts = self.counts.data()
        cdef int k, variable, clause, place, used = 0, begun, count = 0
        for k in range(whole.variable_count):
            variable = self.pool[whole.variables + k]
            counts[2 * variable] = counts[2 * variable + 1] = 0
            self.parent[variable] = variable
        for k in range(whole.clause_count):
            clause, begun = self.pool[whole.clauses + k], used
            for place in range(self.starts[clause], self.starts[clause + 1]):
                if truth[literals[place]] > 0:
                    used = begun
                    break
                copied[used] = literals[place]
                used += not truth[literals[place]]
            if used > begun:
                for place in range(begun, used):
                    counts[copied[place]] += 1
                self.open_place[clause] = count
                self.open_clauses[count] = clause
                count += 1
                self.open_starts[count] = used
        self.solver.work += used + whole.clause_count
        return count

    cdef int drop_pure(self, Component whole) except -1:
        """Pure literals never go on the trail: their clauses just leave the component."""
        cdef int* counts = self.counts.data()
        cdef int k, variable, literal, other, place, where
        cdef size_t done = 0, number
        self.pure.clear()
        for k in range(whole.variable_count):
            variable = self.pool[whole.variables + k]
            if self.is_decision[variable] and (counts[2 * variable] == 0) != (counts[2 * variable + 1] == 0):
                self.pure.push_back(2 * variable + (counts[2 * variable] == 0))
        while done < self.pure.size():
            literal = self.pure[done]
            done += 1
            for number in range(self.occurrences[literal].size()):
                if not counts[literal]:
                    break
                where = self.open_place[self.occurrences[literal][number]]
                if where >= 0:
                    self.open_place[self.occurrences[literal][number]] = -1
                    for place in range(self.open_starts[where], self.open_starts[where + 1]):
                        other = self.open_literals[place]
                        counts[other] -= 1
                        if not counts[other] and counts[other ^ 1] and self.is_decision[other >> 1]:
                            self.pure.push_back(other ^ 1)
        return 0

    cdef int root_of(self, int variable) noexcept:
        while self.parent[variable] != variable:
            self.parent[variable] = self.parent[self.parent[variable]]
            variable = self.parent[variable]
        return variable

"""An upper bound on a component: the probability of its clauses that hold no decision, by truth table.

The first six variables index the bits of a word and the others index the words.
"""

cimport cython

cdef enum:
    MOST_VARIABLES = 20
    END = -1

cdef uint64_t[6] WHERE_TRUE = [
    0xAAAAAAAAAAAAAAAAULL, 0xCCCCCCCCCCCCCCCCULL, 0xF0F0F0F0F0F0F0F0ULL,
    0xFF00FF00FF00FF00ULL, 0xFFFF0000FFFF0000ULL, 0xFFFFFFFF00000000ULL,
]


@cython.final
cdef class ChanceTable:
    def __cinit__(self, Splitter splitter, weights):
        self.splitter, self.weights = splitter, weights
        self.place.assign(len(weights) // 2, END)

    cdef double bound(self, Component component) except -1:
        cdef double value = 1
        cdef size_t k
        cdef int variable
        self.collect(component)
        if not self.variables.empty():
            self.words.assign(1ULL << max(<int>self.variables.size() - 6, 0), ~0ULL)
            for k in range(self.literals.size()):
                if k == 0 or self.literals[k - 1] == END:
                    self.strike(&self.literals[k])
            value = self.mass()
            self.splitter.solver.work += 16 * self.words.size()
        for variable in self.variables:
            self.place[variable] = END
        return value

    cdef int collect(self, Component component) except -1:
        """Copy the clauses, each closed by END, over table places. Leaving out one that does not fit is sound."""
        cdef signed char* truth = self.splitter.solver.truth.data()
        cdef int* literals = self.splitter.literals.data()
        cdef int k, clause, at, literal
        cdef size_t needed
        self.variables.clear()
        self.literals.clear()
        for k in range(component.clause_count):
            clause, needed = self.splitter.pool[component.clauses + k], self.variables.size()
            for at in range(self.splitter.starts[clause], self.splitter.starts[clause + 1]):
                if not truth[literals[at]]:
                    needed += self.place[literals[at] >> 1] == END
                    if self.weights[literals[at]] < 0 or needed > MOST_VARIABLES:
                        break
            else:
                for at in range(self.splitter.starts[clause], self.splitter.starts[clause + 1]):
                    literal = literals[at]
                    if not truth[literal]:
                        if self.place[literal >> 1] == END:
                            self.place[literal >> 1] = self.variables.size()
                            self.variables.push_back(literal >> 1)
                        self.literals.push_back(2 * self.place[literal >> 1] + (literal & 1))
                self.literals.push_back(END)
        return 0

    cdef void strike(self, int* literals) noexcept:
        """Clear the rows that falsify the clause."""
        cdef uint64_t satisfied = 0, fixed = 0, free = self.words.size() - 1, row = 0
        cdef uint64_t* words = self.words.data()
        cdef int place
        while literals[0] != END:
            place = literals[0] >> 1
            if place < 6:
                satisfied |= WHERE_TRUE[place] ^ -<uint64_t>(literals[0] & 1)
            else:
                free &= ~(1ULL << (place - 6))
                fixed |= <uint64_t>(literals[0] & 1) << (place - 6)
            literals += 1
        while True:
            words[fixed | row] &= satisfied
            row = (row - free) & free
            if not row:
                break

    cdef double mass(self) except -1:
        cdef double[8] of_bit, of_byte
        cdef double[256] of_pattern
        cdef double total = 0, part
        cdef uint64_t word
        cdef size_t k, bit
        self.word_weights.resize(self.words.size())
        self.spread(of_bit, 0, 3)
        self.spread(of_byte, 3, 6)
        self.spread(self.word_weights.data(), 6, max(self.variables.size(), <size_t>6))
        of_pattern[0] = 0
        for bit in range(8):
            for k in range(1 << bit):
                of_pattern[1 << bit | k] = of_pattern[k] + of_bit[bit]
        for k in range(self.words.size()):
            word, part = self.words[k], 0
            if word:
                for bit in range(8):
                    part += of_byte[bit] * of_pattern[word >> 8 * bit & 255]
                total += part * self.word_weights[k]
        return total

    cdef void spread(self, double* table, size_t first, size_t last) noexcept:
        """The probability of each assignment to these places. An unused place is false."""
        cdef size_t place, k, size = 1
        cdef double true, false
        table[0] = 1
        for place in range(first, last):
            true, false = 0, 1
            if place < self.variables.size():
                true = self.weights[2 * self.variables[place]]
                false = self.weights[2 * self.variables[place] + 1]
            for k in range(size):
                table[size + k] = table[k] * true
                table[k] *= false
            size *= 2

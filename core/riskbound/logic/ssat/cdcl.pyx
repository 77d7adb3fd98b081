"""Propagation and clause learning on a trail that the AND/OR search shares.

A general SAT library cannot serve here: the search asks about one component under its own trail, up to
hundreds of thousands of times a second. Literal 2v says that v is true and 2v + 1 that it is false. A clause
in the arena is its size, its glue (0 if original), whether it was used lately, then its literals.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libcpp.algorithm cimport sort

cdef enum:
    NONE = -1
    HEADER = 3
    OUTSIDE = -2  # in heap_place: not a variable of the current question
    KEPT_GLUE = 2


@cython.final
cdef class Cdcl:
    def __cinit__(self, int count):
        self.truth.resize(2 * count)
        self.watches.resize(2 * count)
        self.model.resize(count)
        self.seen.resize(count)
        self.level.resize(count)
        self.reason.resize(count)
        self.activity.resize(count)
        self.level_stamp.resize(count + 2)
        self.heap_place.assign(count, OUTSIDE)
        self.trail.reserve(count)
        self.heap.reserve(count)
        self.touched.reserve(count)
        self.increment = 1
        self.learnt_limit = 2000

    cdef int add_clause(self, vector[int]& literals) except -1:
        """An original clause with no repeated variable, before anything is propagated."""
        if literals.size() > 1:
            self.store(literals, 0)
        elif literals.empty() or self.truth[literals[0]] < 0:
            self.contradictory = True
        elif not self.truth[literals[0]]:
            self.assign(literals[0], NONE)
        return 0

    cdef int store(self, vector[int]& literals, int glue) except -1:
        cdef int offset = self.arena.size()
        if offset > 0x3F000000:
            raise MemoryError()
        self.arena.push_back(literals.size())
        self.arena.push_back(glue)
        self.arena.push_back(1)
        self.arena.insert(self.arena.end(), literals.begin(), literals.end())
        self.watch(offset)
        return offset

    cdef int watch(self, int offset) except -1:
        cdef int* literals = &self.arena[offset + HEADER]
        cdef int tag = 2 * offset + (self.arena[offset] == 2)
        self.watches[literals[0]].push_back(Watch(literals[1], tag))
        self.watches[literals[1]].push_back(Watch(literals[0], tag))
        return 0

    cdef void assign(self, int literal, int reason) noexcept:
        self.truth[literal], self.truth[literal ^ 1] = 1, -1
        self.level[literal >> 1] = self.starts.size()
        self.reason[literal >> 1] = reason
        self.trail.push_back(literal)

    cdef int propagate(self) except -2:
        """The offset of a falsified clause, or NONE."""
        cdef signed char* truth = self.truth.data()
        cdef int falsified, other, size, k, conflict = NONE
        cdef int* literals
        cdef Watch watch
        cdef Watch* first
        cdef Watch* read
        cdef Watch* write
        cdef Watch* end
        while self.head < self.trail.size() and conflict == NONE:
            falsified = self.trail[self.head] ^ 1
            self.head += 1
            first = read = write = self.watches[falsified].data()
            end = first + self.watches[falsified].size()
            self.work += end - first
            while read != end:
                watch = write[0] = read[0]
                read += 1
                write += 1
                other = watch.blocker
                if truth[other] > 0 or conflict != NONE:
                    continue
                if not watch.clause & 1:
                    literals = &self.arena[(watch.clause >> 1) + HEADER]
                    other = (write - 1).blocker = literals[0] ^ literals[1] ^ falsified
                    if truth[other] > 0:
                        continue
                    size, k = literals[-HEADER], 2
                    while k < size and truth[literals[k]] < 0:
                        k += 1
                    if k < size:
                        literals[0], literals[1], literals[k] = other, literals[k], falsified
                        write -= 1
                        self.watches[literals[1]].push_back(write[0])
                        continue
                if truth[other]:
                    conflict = watch.clause >> 1
                else:
                    self.assign(other, watch.clause >> 1)
            self.watches[falsified].resize(write - first)
        return conflict

    cdef int assume(self, int literal) except -1:
        """Open a level with the literal and propagate. False on a conflict; the caller backtracks either way."""
        cdef int conflict, unit
        self.starts.push_back(self.trail.size())
        if self.truth[literal]:
            return self.truth[literal] > 0
        self.assign(literal, NONE)
        for unit in self.units:
            if self.truth[unit] < 0:
                return False
            if not self.truth[unit]:
                self.assign(unit, NONE)
                self.level[unit >> 1] = 0
        conflict = self.propagate()
        if conflict != NONE:
            self.learn(conflict)
        return conflict == NONE

    cdef void backtrack(self, size_t level) noexcept:
        cdef int literal
        if self.starts.size() <= level:
            return
        while self.trail.size() > <size_t>self.starts[level]:
            literal = self.trail.back()
            self.trail.pop_back()
            self.truth[literal] = self.truth[literal ^ 1] = 0
            if self.heap_place[literal >> 1] != OUTSIDE:
                self.model[literal >> 1] = literal & 1
                self.enqueue(literal >> 1)
        self.head = self.trail.size()
        self.starts.resize(level)

    cdef int learn(self, int conflict) except -1:
        """Store the first-UIP clause, leave it in `learnt` with its asserting literal first, and return its offset.

        A clause of one literal goes to `units`. `learnt` is left empty when the conflict needs no decision.
        """
        cdef int* literals = &self.arena[conflict + HEADER]
        cdef int k, literal, variable, pivot = NONE, open_paths = 0, top = 0, glue = 1, kept = 1
        cdef size_t place = self.trail.size()
        self.conflicts += 1
        self.learnt.clear()
        for k in range(literals[-HEADER]):
            top = max(top, self.level[literals[k] >> 1])
        if top == 0:
            return 0
        self.learnt.push_back(0)
        while True:
            literals = &self.arena[conflict + HEADER]
            self.arena[conflict + 2] = 1
            for k in range(literals[-HEADER]):
                variable = literals[k] >> 1
                if not self.seen[variable] and self.level[variable]:
                    self.seen[variable] = 1
                    self.touched.push_back(variable)
                    self.bump(variable)
                    if self.level[variable] == top:
                        open_paths += 1
                    else:
                        self.learnt.push_back(literals[k])
            while True:
                place -= 1
                pivot = self.trail[place] >> 1
                if self.seen[pivot] and self.level[pivot] == top:
                    break
            open_paths -= 1
            if not open_paths:
                break
            conflict = self.reason[pivot]
        self.learnt[0] = self.trail[place] ^ 1
        for k in range(1, self.learnt.size()):
            literal = self.learnt[k]
            if not self.implied_by_learnt(literal >> 1, 0):
                self.learnt[kept] = literal
                if self.level[literal >> 1] > self.level[self.learnt[1] >> 1]:
                    self.learnt[kept] = self.learnt[1]  # not a tuple swap: Cython would hold a reference
                    self.learnt[1] = literal
                kept += 1
                glue += self.level_stamp[self.level[literal >> 1]] != <int>self.conflicts
                self.level_stamp[self.level[literal >> 1]] = <int>self.conflicts
        self.learnt.resize(kept)
        for variable in self.touched:
            self.seen[variable] = 0
        self.touched.clear()
        self.increment *= 1.05
        if kept == 1:
            self.units.push_back(self.learnt[0])
            return 0
        self.learnt_count += 1
        return self.store(self.learnt, glue)

    cdef bint implied_by_learnt(self, int variable, int depth) noexcept:
        """Whether the variable's reasons all lead into the clause. `seen` is 1 for yes and 2 for no."""
        cdef int k, other, verdict
        if self.reason[variable] == NONE or depth > 30:
            return False
        cdef int* literals = &self.arena[self.reason[variable] + HEADER]
        for k in range(literals[-HEADER]):
            other = literals[k] >> 1
            if other != variable and self.level[other]:
                if not self.seen[other]:
                    verdict = 2 - self.implied_by_learnt(other, depth + 1)
                    self.seen[other] = verdict
                    self.touched.push_back(other)
                if self.seen[other] == 2:
                    return False
        return True

    cdef void bump(self, int variable) noexcept:
        cdef size_t k
        self.activity[variable] += self.increment
        if self.increment > 1e100:
            for k in range(self.activity.size()):
                self.activity[k] *= 1e-100
            self.increment *= 1e-100
        if self.heap_place[variable] >= 0:
            self.sift_up(self.heap_place[variable])

    cdef void sift_up(self, int place) noexcept:
        cdef int variable = self.heap[place]
        while place and self.activity[self.heap[(place - 1) >> 1]] < self.activity[variable]:
            self.heap[place] = self.heap[(place - 1) >> 1]
            self.heap_place[self.heap[place]] = place
            place = (place - 1) >> 1
        self.heap[place] = variable
        self.heap_place[variable] = place

    cdef void enqueue(self, int variable) noexcept:
        if self.heap_place[variable] < 0:
            self.heap.push_back(variable)
            self.sift_up(self.heap.size() - 1)

    cdef int dequeue(self) noexcept:
        """The most active unassigned variable, or NONE."""
        cdef int top, last, place, child, size
        while not self.heap.empty():
            top, last = self.heap[0], self.heap.back()
            self.heap.pop_back()
            size, place, child = self.heap.size(), 0, 1
            while child < size:
                child += child + 1 < size and self.activity[self.heap[child + 1]] > self.activity[self.heap[child]]
                if self.activity[self.heap[child]] <= self.activity[last]:
                    break
                self.heap[place] = self.heap[child]
                self.heap_place[self.heap[place]] = place
                place, child = child, 2 * child + 1
            if size:
                self.heap[place] = last
                self.heap_place[last] = place
            self.heap_place[top] = NONE
            if not self.truth[2 * top]:
                return top
        return NONE

    cdef int satisfy(self, int* variables, int count) except -1:
        """Whether the variables can all get values under the trail. If so `model` holds their signs.

        It starts from the signs in `model`. What it learns may add literals to the current level.
        """
        cdef size_t base = self.starts.size(), target
        cdef int k, variable, conflict, reason, cursor = 0
        cdef long long met = 0, restarts = 1, luby = 1, next_restart = 100
        cdef bint satisfiable = False
        while True:
            conflict = self.propagate()
            if conflict == NONE:
                if met >= next_restart:
                    if restarts & -restarts == luby:
                        restarts, luby = restarts + 1, 1
                    else:
                        luby *= 2
                    next_restart = met + 100 * luby
                    self.backtrack(base)
                    PyErr_CheckSignals()
                if self.learnt_count > self.learnt_limit:
                    self.forget()
                if met:
                    variable = self.dequeue()
                else:  # most questions end without a conflict, and so need no heap
                    while cursor < count and self.truth[2 * variables[cursor]]:
                        cursor += 1
                    variable = variables[cursor] if cursor < count else NONE
                if variable == NONE:
                    satisfiable = True
                    break
                self.starts.push_back(self.trail.size())
                self.assign(2 * variable + self.model[variable], NONE)
                continue
            if not met:
                for k in range(count):
                    self.enqueue(variables[k])
            met += 1
            reason = self.learn(conflict)
            if self.learnt.empty() or <size_t>self.level[self.learnt[0] >> 1] <= base:
                break
            target = self.level[self.learnt[1] >> 1] if self.learnt.size() > 1 else 0
            self.backtrack(max(target, base))
            self.assign(self.learnt[0], reason if self.learnt.size() > 1 else NONE)
            if self.learnt.size() == 1:
                self.level[self.learnt[0] >> 1] = 0
        for k in range(count):
            self.heap_place[variables[k]] = OUTSIDE
            if satisfiable:
                self.model[variables[k]] = self.truth[2 * variables[k]] < 0
        self.heap.clear()
        self.backtrack(base)
        return satisfiable

    cdef int forget(self) except -1:
        """Drop the worse half of the learnt clauses: those unused lately, then those of high glue."""
        cdef vector[long long] ranked
        cdef vector[int] kept
        cdef size_t offset = 0, k, size
        cdef int literal
        for literal in self.trail:
            if self.reason[literal >> 1] != NONE:
                self.arena[self.reason[literal >> 1] + 2] = 2
        while offset < self.arena.size():
            if self.arena[offset + 1] > KEPT_GLUE and self.arena[offset + 2] < 2:
                k = min(self.arena[offset + 1] + 8 * (1 - self.arena[offset + 2]), 1000)
                ranked.push_back(<long long>k << 32 | (0x7FFFFFFF - offset))
            offset += HEADER + self.arena[offset]
        sort(ranked.begin(), ranked.end())
        for k in range(ranked.size() // 2, ranked.size()):
            self.arena[0x7FFFFFFF - (ranked[k] & 0x7FFFFFFF) + 1] = NONE
        offset = 0
        while offset < self.arena.size():
            size = HEADER + self.arena[offset]
            if self.arena[offset + 1] != NONE:
                self.arena[offset + 2] = 0
                kept.insert(kept.end(), self.arena.begin() + offset, self.arena.begin() + offset + size)
                self.arena[offset + 2] = kept.size() - size  # where it moved
            offset += size
        for literal in self.trail:
            if self.reason[literal >> 1] != NONE:
                self.reason[literal >> 1] = self.arena[self.reason[literal >> 1] + 2]
        self.arena.swap(kept)
        for k in range(self.watches.size()):
            self.watches[k].clear()
        offset = 0
        while offset < self.arena.size():
            self.watch(offset)
            offset += HEADER + self.arena[offset]
        self.learnt_count = ranked.size() // 2
        self.learnt_limit += 100
        return 0

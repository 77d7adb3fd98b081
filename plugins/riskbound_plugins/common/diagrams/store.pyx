"""Reduced ordered MDDs with complemented edges.

A node is a run of words in one pool: its level, then an edge for each value. An edge is twice the node's offset,
plus 1 if complemented; 0 is false and 1 is true. A node's first edge is never complemented, which makes it
canonical. Nothing is freed before the store is.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libcpp.vector cimport vector

ctypedef uint32_t Edge

cdef enum:
    UNKNOWN = 0x7FFFFFFF  # past any edge, since the pool stays under MOST_WORDS
    MOST_WORDS = 0x3FFFFF00
    MOST_CACHE_ENTRIES = 1 << 20

cdef struct Remembered:
    Edge left, right, result

cdef struct Bucket:
    uint32_t offset, hash

cdef struct Frame:
    Edge left, right
    uint32_t level, value


cdef inline uint64_t mix(uint64_t state, uint64_t word) noexcept:
    state = (state ^ word) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 32)


@cython.final
@cython.freelist(64)
@cython.no_gc
cdef class Function:
    cdef Store store
    cdef Edge edge

    def __and__(Function self, Function other not None):
        return self.store.wrap(self.store.conjoin(self.edge, other.edge))

    def __or__(Function self, Function other not None):
        return self.store.wrap(self.store.conjoin(self.edge ^ 1, other.edge ^ 1) ^ 1)

    def __invert__(self):
        return self.store.wrap(self.edge ^ 1)

    def __eq__(self, other):
        return isinstance(other, Function) and self.edge == (<Function>other).edge

    def __hash__(self):
        return self.edge


@cython.final
cdef class Store:
    cdef vector[uint32_t] sizes
    cdef uint32_t* pool
    cdef size_t used, capacity, nodes, steps
    cdef vector[Bucket] buckets
    cdef vector[Remembered] cache
    cdef vector[Frame] frames
    cdef vector[Edge] results

    def __cinit__(self, sizes):
        self.sizes = sizes
        self.reserve(1)
        self.pool[0] = self.sizes.size()
        self.used = 1
        self.buckets.resize(1 << 12)
        self.cache.resize(1 << 12)

    def __dealloc__(self):
        free(self.pool)

    def constant(self, bint value):
        return self.wrap(value)

    def select(self, uint32_t level, branches):
        """The function that is branches[i] where the variable at the level has value i."""
        cdef vector[Edge] edges, indicator
        cdef Function branch
        cdef bint all_below = True
        cdef Edge result = 1, where
        cdef size_t value
        for branch in branches:
            edges.push_back(branch.edge)
            all_below = all_below and self.pool[branch.edge >> 1] > level
        if level >= self.sizes.size() or edges.size() != self.sizes[level]:
            raise ValueError("there must be one branch for each value")
        if all_below:
            return self.wrap(self.node(level, edges.data()))
        for value in range(edges.size()):
            indicator.assign(edges.size(), 0)
            indicator[value] = 1
            where = self.node(level, indicator.data())
            result = self.conjoin(result, self.conjoin(where, edges[value] ^ 1) ^ 1)
        return self.wrap(result)

    def nodes_of(self, uint32_t level, Edge[:, ::1] rows, Edge[::1] made):
        """Make a node from each row of edges, which must all lead below the level, and write its edge to `made`."""
        cdef Py_ssize_t row
        if level >= self.sizes.size() or rows.shape[1] != self.sizes[level] or made.shape[0] != rows.shape[0]:
            raise ValueError("there must be one edge for each value")
        for row in range(rows.shape[0]):
            made[row] = self.node(level, &rows[row, 0])

    def function(self, Edge edge):
        """The function of an edge that `nodes_of` gave."""
        return self.wrap(edge)

    def export(self, roots):
        """Levels, offsets and children as 32-bit arrays with no complemented edges, and the roots' numbers."""
        cdef vector[int32_t] numbers = vector[int32_t](2 * self.used, 0), levels, offsets, children
        cdef vector[Edge] found = [0, 1]
        cdef Function root
        cdef Edge edge, child
        cdef size_t done = 2, value
        numbers[1] = 1
        for root in roots:
            if root.edge > 1 and not numbers[root.edge]:
                numbers[root.edge] = found.size()
                found.push_back(root.edge)
        levels.assign(2, self.sizes.size())
        offsets.assign(2, 0)
        while done < found.size():
            edge = found[done]
            levels.push_back(self.pool[edge >> 1])
            offsets.push_back(children.size())
            for value in range(self.sizes[levels.back()]):
                child = self.pool[(edge >> 1) + 1 + value] ^ (edge & 1)
                if child > 1 and not numbers[child]:
                    numbers[child] = found.size()
                    found.push_back(child)
                children.push_back(numbers[child])
            done += 1
        return as_bytes(levels), as_bytes(offsets), as_bytes(children), [numbers[root.edge] for root in roots]

    cdef Function wrap(self, Edge edge):
        cdef Function function = Function.__new__(Function)
        function.store = self
        function.edge = edge
        return function

    cdef int reserve(self, size_t words) except -1:
        cdef uint32_t* grown
        if self.used + words > self.capacity:
            if self.used + words > MOST_WORDS:
                raise MemoryError()
            grown = <uint32_t*>realloc(self.pool, 2 * (self.used + words) * sizeof(uint32_t))
            if grown == NULL:
                raise MemoryError()
            self.pool, self.capacity = grown, 2 * (self.used + words)
        return 0

    cdef Edge node(self, uint32_t level, Edge* edges) except UNKNOWN:
        cdef uint32_t size = self.sizes[level], value, offset
        cdef Edge flip = edges[0] & 1, differs = 0
        cdef uint64_t hash = level
        for value in range(size):
            differs |= edges[value] ^ edges[0]
            hash = mix(hash, edges[value] ^ flip)
        if not differs:
            return edges[0]
        cdef size_t mask = self.buckets.size() - 1, slot = <uint32_t>hash & mask
        while self.buckets[slot].offset:
            offset = self.buckets[slot].offset
            if self.buckets[slot].hash == <uint32_t>hash and self.pool[offset] == level:
                for value in range(size):
                    if self.pool[offset + 1 + value] != edges[value] ^ flip:
                        break
                else:
                    return offset << 1 | flip
            slot = (slot + 1) & mask
        self.reserve(size + 1)
        offset = self.used
        self.pool[offset] = level
        for value in range(size):
            self.pool[offset + 1 + value] = edges[value] ^ flip
        self.used += size + 1
        self.buckets[slot] = Bucket(offset, <uint32_t>hash)
        self.nodes += 1
        if 2 * self.nodes > mask:
            self.grow_tables()
        return offset << 1 | flip

    cdef int grow_tables(self) except -1:
        cdef vector[Bucket] larger
        cdef vector[Remembered] known
        cdef Bucket bucket
        cdef Remembered entry
        cdef size_t mask = 2 * self.buckets.size() - 1, slot
        larger.resize(mask + 1)
        for bucket in self.buckets:
            if bucket.offset:
                slot = bucket.hash & mask
                while larger[slot].offset:
                    slot = (slot + 1) & mask
                larger[slot] = bucket
        self.buckets.swap(larger)
        if self.cache.size() < max(<size_t>MOST_CACHE_ENTRIES, self.nodes // 4):
            known.swap(self.cache)
            self.cache.resize(2 * known.size())
            for entry in known:
                self.remembered(entry.left, entry.right)[0] = entry
        return 0

    cdef inline Remembered* remembered(self, Edge left, Edge right) noexcept:
        return &self.cache[mix(<uint64_t>left << 32, right) & (self.cache.size() - 1)]

    cdef inline Edge answer_or_descend(self, Edge left, Edge right) except? UNKNOWN:
        """The conjunction if it is plain or cached; else UNKNOWN, with a frame pushed for it."""
        if left > right:
            left, right = right, left
        if left == 0 or left ^ right == 1:
            return 0
        if left == 1 or left == right:
            return right
        cdef Remembered* entry = self.remembered(left, right)
        if entry.left == left and entry.right == right:
            return entry.result
        self.frames.push_back(Frame(left, right, min(self.pool[left >> 1], self.pool[right >> 1]), 0))
        return UNKNOWN

    cdef inline Edge cofactor(self, Edge edge, uint32_t level, uint32_t value) noexcept:
        return self.pool[(edge >> 1) + 1 + value] ^ (edge & 1) if self.pool[edge >> 1] == level else edge

    cdef Edge conjoin(self, Edge left, Edge right) except UNKNOWN:
        """On its own stack, so that the number of levels is not bound by the machine's."""
        cdef Frame frame
        cdef size_t first
        self.frames.clear()
        self.results.clear()
        cdef Edge result = self.answer_or_descend(left, right)
        while not self.frames.empty():
            frame = self.frames.back()
            if frame.value < self.sizes[frame.level]:
                self.frames[self.frames.size() - 1].value = frame.value + 1
                result = self.answer_or_descend(
                    self.cofactor(frame.left, frame.level, frame.value),
                    self.cofactor(frame.right, frame.level, frame.value),
                )
                if result == UNKNOWN:
                    continue
            else:
                first = self.results.size() - frame.value
                result = self.node(frame.level, &self.results[first])
                self.results.resize(first)
                self.remembered(frame.left, frame.right)[0] = Remembered(frame.left, frame.right, result)
                self.frames.pop_back()
                self.steps += 1
                if self.steps & 0xFFFFF == 0:
                    PyErr_CheckSignals()
            self.results.push_back(result)
        return result


cdef bytes as_bytes(vector[int32_t]& words):
    return PyBytes_FromStringAndSize(<char*>words.data(), words.size() * sizeof(int32_t))

"""What the search keeps: the answers for components, and the strategy behind each exact one."""

cimport cython

from array import array

from riskbound.logic.ssat.record import Record

cdef enum:
    MOST_ENTRIES = 1 << 25  # a gibibyte


@cython.final
cdef class Memory:
    def __cinit__(self):
        self.entries.resize(1 << 10)
        self.offsets.push_back(0)
        self.node(0, 0.0)
        self.node(0, 1.0)

    cdef Entry* find(self, Key key) noexcept:
        """The key's entry, or the empty one where it would go. An empty entry has the key 0."""
        cdef size_t mask = self.entries.size() - 1, slot = key.low & mask
        cdef Entry* entry = &self.entries[slot]
        while (entry.key.low | entry.key.high) and (entry.key.low != key.low or entry.key.high != key.high):
            slot = (slot + 1) & mask
            entry = &self.entries[slot]
        return entry

    cdef int remember(self, Key key, Answer answer) except -1:
        cdef vector[Entry] known
        cdef Entry* entry = self.find(key)
        cdef size_t slot
        self.filled += not (entry.key.low | entry.key.high)
        entry.key, entry.answer = key, answer
        if 3 * self.filled > 2 * self.entries.size():
            if self.entries.size() >= MOST_ENTRIES:
                self.entries.assign(MOST_ENTRIES, Entry(Key(0, 0), Answer(0, 0)))
                self.filled = 0
                return 0
            known.swap(self.entries)
            self.entries.resize(2 * known.size())
            for slot in range(known.size()):
                if known[slot].key.low | known[slot].key.high:
                    self.find(known[slot].key)[0] = known[slot]
        return 0

    cdef int node(self, int variable, double value) except -1:
        """Close a node over the items pushed since the last one."""
        if self.items.size() > 0x7F000000:
            raise MemoryError()
        self.variables.push_back(variable)
        self.values.push_back(value)
        self.offsets.push_back(self.items.size())
        return self.variables.size() - 1

    cdef int branch(self, int literal, int then, int otherwise, double value) except -1:
        self.items.push_back(then if literal & 1 else otherwise)
        self.items.push_back(otherwise if literal & 1 else then)
        return self.node(literal >> 1, value)

    cdef int product(self, int* literals, int literal_count, int* parts, int part_count, double value) except -1:
        cdef int k
        if not literal_count and part_count <= 1:
            return parts[0] if part_count else SUCCESS
        self.items.push_back(literal_count)
        for k in range(literal_count):
            self.items.push_back(-(literals[k] >> 1) if literals[k] & 1 else literals[k] >> 1)
        for k in range(part_count):
            self.items.push_back(parts[k])
        return self.node(0, value)

    cdef object export(self, int root):
        """The Record of what the root reaches."""
        cdef vector[int] numbers = vector[int](self.variables.size(), 0), variables, offsets = [0], items
        cdef vector[double] values
        cdef int node, place, first_child
        numbers[FAILURE] = numbers[SUCCESS] = numbers[root] = 1
        for node in range(root, SUCCESS, -1):
            if numbers[node]:
                first_child = self.offsets[node] + (0 if self.variables[node] else 1 + self.items[self.offsets[node]])
                for place in range(first_child, self.offsets[node + 1]):
                    numbers[self.items[place]] = 1
        for node in range(max(root, <int>SUCCESS) + 1):
            if numbers[node]:
                numbers[node] = variables.size()
                first_child = self.offsets[node]
                if node > SUCCESS and not self.variables[node]:
                    first_child += 1 + self.items[first_child]
                for place in range(self.offsets[node], self.offsets[node + 1]):
                    items.push_back(self.items[place] if place < first_child else numbers[self.items[place]])
                variables.push_back(self.variables[node])
                values.push_back(self.values[node])
                offsets.push_back(items.size())
        doubles = array("d", (<char*>values.data())[: values.size() * sizeof(double)])
        return Record(integers(variables), integers(offsets), integers(items), doubles, numbers[root])


cdef object integers(vector[int]& words):
    return array("i", (<char*>words.data())[: words.size() * sizeof(int)] if words.size() else b"")

"""Whether some yes-no questions in a row tell a value, searched with sets of rows as bits.

A failure comes with a *core*: some of the rows, which by themselves fail at that depth. A subset is
never harder than its set. So a question that leaves a core of depth d - 1 in one part fails at
depth d, and the cores that rule out every question are together a core of depth d.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.atomics cimport peek
from cobra.kernels.base.bits cimport count_bits, lowest_bit
from cobra.kernels.base.sets cimport mix

import numpy as np

cdef enum:
    STOPPED, FAILS, FITS

cdef enum:
    RECENT = 32  # cores kept for each depth
    CACHED_DEPTH = 3  # a shallower position is searched faster than it is looked up

# Followed in the cache by the position's rows, and then by its core.
ctypedef struct Entry:
    int32_t fails  # the greatest depth at which it is known to fail; 0 for an empty entry
    int32_t fits  # the least depth at which it is known to fit, or 0
    int64_t question

# What the search holds for the one position of each depth that it is in.
ctypedef struct Level:
    uint64_t* part  # the rows of the part that is being tried
    uint64_t* core
    uint64_t* open  # the questions that no core has ruled out
    uint64_t* splitting  # the questions that split `core`
    double* scores
    uint64_t* recent  # the last cores of this depth, each followed by the questions that split it
    int64_t found  # how many cores there have been
    int question  # the first question, once the position fits


def _bits(flags):
    """Each row of flags as words."""
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


cdef inline bint has(const uint64_t* bits, size_t place) noexcept nogil:
    return bits[place >> 6] >> (place & 63) & 1


cdef inline void put(uint64_t* bits, size_t place) noexcept nogil:
    bits[place >> 6] |= 1ULL << (place & 63)


@cython.final
cdef class YesNoSearch:
    cdef list arrays
    cdef int questions, values
    cdef size_t row_words, question_words, entries
    cdef const uint64_t* yes_rows  # for each question
    cdef const uint64_t* yes_questions  # for each row
    cdef const uint64_t* value_rows  # for each value
    cdef const int32_t* value  # of each row
    cdef const int32_t* stop
    cdef int32_t* counts  # for each value
    cdef uint64_t* cache
    cdef Level* levels
    cdef int64_t budget
    cdef readonly int64_t work
    cdef readonly int question

    def __init__(self, answers, values, int deepest, size_t memory, stop):
        """`answers` has a row of Booleans for each of `values`. Nonzero `stop[0]` ends a search."""
        self.questions, self.values = answers.shape[1], values.max() + 1
        self.row_words, self.question_words = (len(values) + 63) // 64, (self.questions + 63) // 64
        self.arrays = []
        self.yes_rows = <uint64_t*>self.keep(_bits(answers.T))
        self.yes_questions = <uint64_t*>self.keep(_bits(answers))
        self.value_rows = <uint64_t*>self.keep(_bits(np.arange(self.values)[:, None] == values))
        self.value, self.stop = <int32_t*>self.keep(values), <int32_t*>self.keep(stop)
        self.counts = <int32_t*>self.zeros(self.values)
        self.entries = max(1, memory // (sizeof(Entry) + 16 * self.row_words))
        self.cache = self.zeros(self.entries * (2 + 2 * self.row_words))
        self.levels = <Level*>self.zeros((deepest + 1) * sizeof(Level))
        for depth in range(deepest + 1):
            level = self.levels + <int>depth
            level.part, level.core = self.zeros(self.row_words), self.zeros(self.row_words)
            level.open = self.zeros(self.question_words)
            level.splitting = self.zeros(self.question_words)
            level.scores = <double*>self.zeros(self.questions)
            level.recent = self.zeros(RECENT * (self.row_words + self.question_words))

    cdef void* keep(self, array):
        self.arrays.append(array)
        return <void*>address(array)

    cdef uint64_t* zeros(self, size_t words):
        return <uint64_t*>self.keep(np.zeros(words, np.uint64))

    def fits(self, rows, int depth, int64_t budget):
        """None if it was stopped, or `work` passed the budget. If true, `question` comes first."""
        cdef int result
        flags = np.zeros((1, 64 * self.row_words), bool)
        flags[0, rows] = True
        bits = _bits(flags)
        cdef uint64_t* members = <uint64_t*>address(bits)
        self.budget = budget
        with nogil:
            result = self.search(members, depth)
        self.question = self.levels[depth].question
        return None if result == STOPPED else result == FITS

    cdef int search(self, const uint64_t* rows, int depth) noexcept nogil:
        """After FAILS, this depth's level has the core and the questions that split it."""
        cdef Level* level = self.levels + depth
        cdef int result, first, other
        self.work += self.row_words
        level.question = -1
        if not self.find_pair(rows, &first, &other):
            return FITS
        if depth <= 1:
            return self.search_last(rows, depth, first, other)
        if self.recall(rows, depth):
            return FAILS
        if depth < CACHED_DEPTH:
            result = self.try_questions(rows, depth, first, other)
        else:
            result = self.search_cached(rows, depth, first, other)
        if result == FAILS:
            self.splitting_of(level.core, level.splitting)
            self.remember(level)
        return result

    cdef bint find_pair(self, const uint64_t* rows, int* first, int* other) noexcept nogil:
        """Two rows of different values, if there are any."""
        cdef size_t word = 0
        while word < self.row_words and not rows[word]:
            word += 1
        if word == self.row_words:
            return False
        first[0] = 64 * word + lowest_bit(rows[word])
        cdef const uint64_t* alike = self.value_rows + self.value[first[0]] * self.row_words
        for word in range(word, self.row_words):
            if rows[word] & ~alike[word]:
                other[0] = 64 * word + lowest_bit(rows[word] & ~alike[word])
                return True
        return False

    cdef inline const uint64_t* answers_of(self, size_t row) noexcept nogil:
        return self.yes_questions + row * self.question_words

    cdef int search_last(self, const uint64_t* rows, int depth, int first, int other) noexcept nogil:
        """One question must split the pair, and send each row along with the one of its value."""
        cdef Level* level = self.levels + depth
        cdef size_t word, place, row
        cdef uint64_t bits, left = 0, lost, differing
        cdef const uint64_t* model
        cdef bint third
        memset(level.core, 0, 8 * self.row_words)
        put(level.core, first)
        put(level.core, other)
        for place in range(self.question_words):
            level.splitting[place] = self.answers_of(first)[place] ^ self.answers_of(other)[place]
            level.open[place] = level.splitting[place]
            left |= level.open[place]
        if depth == 0 or not left:
            return FAILS
        for word in range(self.row_words):
            bits = rows[word]
            while bits:
                row = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                model = self.answers_of(first if self.value[row] == self.value[first] else other)
                third = self.value[row] != self.value[first] and self.value[row] != self.value[other]
                left = lost = 0
                for place in range(self.question_words):
                    differing = self.answers_of(row)[place] ^ model[place]
                    lost |= level.open[place] & differing
                    level.open[place] &= ~differing
                    left |= level.open[place]
                if lost or third:
                    put(level.core, row)
                    for place in range(self.question_words):
                        level.splitting[place] |= self.answers_of(row)[place] ^ model[place]
                if third or not left:
                    return FAILS
        level.question = self.first_open(level)
        return FITS

    cdef int search_cached(self, const uint64_t* rows, int depth, int first, int other) noexcept nogil:
        cdef Level* level = self.levels + depth
        cdef size_t word, size = 8 * self.row_words
        cdef uint64_t key = 0
        for word in range(self.row_words):
            key = mix(key + rows[word] + word)
        cdef Entry* entry = <Entry*>(self.cache + key % self.entries * (2 + 2 * self.row_words))
        cdef uint64_t* stored = <uint64_t*>(entry + 1)
        if memcmp(stored, rows, size) == 0:
            if entry.fails >= depth:
                memcpy(level.core, stored + self.row_words, size)
                return FAILS
            if 0 < entry.fits <= depth:
                level.question = entry.question
                return FITS
        if self.work > self.budget or peek(self.stop):
            return STOPPED
        cdef int result = self.try_questions(rows, depth, first, other)
        if result != STOPPED and memcmp(stored, rows, size):
            memcpy(stored, rows, size)
            entry.fails = entry.fits = 0
        if result == FAILS:
            entry.fails = depth
            memcpy(stored + self.row_words, level.core, size)
        elif result == FITS:
            entry.fits, entry.question = depth, level.question
        return result

    cdef int try_questions(self, const uint64_t* rows, int depth, int first, int other) noexcept nogil:
        cdef Level* level = self.levels + depth
        cdef Level* below = level - 1
        cdef int question, result
        cdef bint ranked = depth >= CACHED_DEPTH, yes_first
        # With the pair in it, the core is no solved position, whatever else it gets.
        memset(level.core, 0, 8 * self.row_words)
        put(level.core, first)
        put(level.core, other)
        if ranked:
            self.splitting_of(rows, level.open)
        else:
            self.open_all(level)
        self.apply_recent(rows, level)
        if ranked and self.first_open(level) >= 0 and not self.rank(rows, depth):
            return FAILS
        while True:
            question = self.best_open(level) if ranked else self.first_open(level)
            if question < 0:
                return FAILS
            yes_first = ranked and level.scores[question] > 0
            result = self.search_part(rows, depth, question, yes_first)
            if result == FITS:
                result = self.search_part(rows, depth, question, not yes_first)
            if result != FAILS:
                level.question = question
                return result
            self.rule_out(level, below.core, below.splitting)

    cdef inline void open_all(self, Level* level) noexcept nogil:
        memset(level.open, 0xFF, 8 * self.question_words)
        level.open[self.question_words - 1] >>= -self.questions & 63

    cdef inline int search_part(self, const uint64_t* rows, int depth, int question, bint yes) noexcept nogil:
        cdef uint64_t* part = self.levels[depth].part
        cdef const uint64_t* yes_rows = self.yes_rows + question * self.row_words
        cdef uint64_t flip = 0 if yes else ~0ULL
        cdef size_t word
        for word in range(self.row_words):
            part[word] = rows[word] & (yes_rows[word] ^ flip)
        return self.search(part, depth - 1)

    cdef inline void rule_out(self, Level* level, const uint64_t* core, const uint64_t* splitting) noexcept nogil:
        """Close the questions that leave a core of the depth below in one part."""
        cdef size_t place
        cdef uint64_t closed = 0
        for place in range(self.question_words):
            closed |= level.open[place] & ~splitting[place]
            level.open[place] &= splitting[place]
        for place in range(self.row_words if closed else 0):
            level.core[place] |= core[place]

    cdef inline const uint64_t* recent_within(self, Level* level, int64_t age, const uint64_t* rows) noexcept nogil:
        """The core that is this many older than the last, if it lies within the rows."""
        cdef size_t word, slot = (level.found - 1 - age) % RECENT
        cdef const uint64_t* core = level.recent + slot * (self.row_words + self.question_words)
        for word in range(self.row_words):
            if core[word] & ~rows[word]:
                return NULL
        return core

    cdef bint recall(self, const uint64_t* rows, int depth) noexcept nogil:
        cdef Level* level = self.levels + depth
        cdef int64_t age
        for age in range(min(level.found, RECENT)):
            core = self.recent_within(level, age, rows)
            if core != NULL:
                memcpy(level.core, core, 8 * self.row_words)
                memcpy(level.splitting, core + self.row_words, 8 * self.question_words)
                return True
        return False

    cdef void apply_recent(self, const uint64_t* rows, Level* level) noexcept nogil:
        cdef int64_t age
        for age in range(min((level - 1).found, RECENT)):
            core = self.recent_within(level - 1, age, rows)
            if core != NULL:
                self.rule_out(level, core, core + self.row_words)

    cdef void remember(self, Level* level) noexcept nogil:
        cdef uint64_t* slot = level.recent + level.found % RECENT * (self.row_words + self.question_words)
        memcpy(slot, level.core, 8 * self.row_words)
        memcpy(slot + self.row_words, level.splitting, 8 * self.question_words)
        level.found += 1

    cdef void splitting_of(self, const uint64_t* rows, uint64_t* splitting) noexcept nogil:
        cdef const uint64_t* model = NULL
        cdef const uint64_t* answers
        cdef size_t word, place
        cdef uint64_t bits
        memset(splitting, 0, 8 * self.question_words)
        for word in range(self.row_words):
            bits = rows[word]
            while bits:
                answers = self.answers_of(64 * word + lowest_bit(bits))
                bits &= bits - 1
                model = answers if model == NULL else model
                for place in range(self.question_words):
                    splitting[place] |= answers[place] ^ model[place]

    cdef inline int first_open(self, Level* level) noexcept nogil:
        cdef size_t place
        for place in range(self.question_words):
            if level.open[place]:
                return 64 * place + lowest_bit(level.open[place])
        return -1

    cdef int best_open(self, Level* level) noexcept nogil:
        cdef size_t place
        cdef uint64_t bits
        cdef int question, best = -1
        for place in range(self.question_words):
            bits = level.open[place]
            while bits:
                question = 64 * place + lowest_bit(bits)
                bits &= bits - 1
                if best < 0 or abs(level.scores[question]) < abs(level.scores[best]):
                    best = question
        return best

    cdef bint rank(self, const uint64_t* rows, int depth) noexcept nogil:
        """Score the open questions by Gini's impurity, negated where "no" is the less pure part.

        False, with a core, if the rows have more values than a tree of this depth has leaves.
        """
        cdef Level* level = self.levels + depth
        cdef size_t place
        cdef uint64_t bits
        cdef int value, present = 0, question
        for value in range(self.values):
            self.counts[value] = self.count_common(rows, self.value_rows + value * self.row_words, rows)
            present += self.counts[value] > 0
        if depth < 30 and present > 1 << depth:
            memcpy(level.core, rows, 8 * self.row_words)
            return False
        for place in range(self.question_words):
            bits = level.open[place]
            while bits:
                question = 64 * place + lowest_bit(bits)
                bits &= bits - 1
                level.scores[question] = self.score(rows, question)
                self.work += present * self.row_words
        return True

    cdef inline int count_common(self, const uint64_t* a, const uint64_t* b, const uint64_t* c) noexcept nogil:
        cdef int count = 0
        cdef size_t word
        for word in range(self.row_words):
            count += count_bits(a[word] & b[word] & c[word])
        return count

    cdef double score(self, const uint64_t* rows, int question) noexcept nogil:
        cdef const uint64_t* yes_rows = self.yes_rows + question * self.row_words
        cdef double yes = 0, no = 0, yes_squares = 0, no_squares = 0, count
        cdef int value
        for value in range(self.values):
            if self.counts[value]:
                count = self.count_common(rows, self.value_rows + value * self.row_words, yes_rows)
                yes, yes_squares = yes + count, yes_squares + count * count
                count = self.counts[value] - count
                no, no_squares = no + count, no_squares + count * count
        yes, no = yes - yes_squares / yes, no - no_squares / no
        return yes + no if yes > no else -(yes + no)

"""Retraces a bound that the search has reached, and notes which other bounds it rests on.

The checker's own scan says for which experiments counting is not enough. For each of those, the
search bounds the parts again, mostly from its cache, and the parts that it needed become claims.
So the search may keep every shortcut: what the checker cannot see is retraced one level further.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from cobra.checker cimport scan as checker
from cobra.checker.scan cimport Scan, rough_bound, times
from cobra.kernels.base.arena cimport Arena, address
from cobra.kernels.base.objective cimport BY_MAX, joined
from cobra.kernels.base.sets cimport contains
from cobra.kernels.base.totals cimport NEVER, Total
from cobra.kernels.position.referee cimport Part
from cobra.kernels.search.cache cimport Facts
from cobra.kernels.search.opening cimport Opening
from cobra.kernels.search.problem cimport LOPSIDED, ON_ANY_GUESS, UNLIMITED, Node, Problem, View
from cobra.kernels.search.search cimport Searcher
from cobra.kernels.search.subsets cimport HardSet
from cobra.kernels.symmetry.forms cimport Forms
from cobra.kernels.symmetry.swaps cimport Swaps
from cobra.kernels.symmetry.traits cimport Point
from cobra.kernels.tables.table cimport label_at
from cobra.proofs.claims cimport Claim, Claims, Step

import time

cdef enum:
    SOME_WORK = 1 << 22  # cells of the table between two calls of `on_work`
    LARGE = 1 << 15  # cells, from which it pays to look for all the symmetries of a set

ctypedef struct Numbers:
    int32_t* items
    int count

# A step, before its claim and its word have numbers.
cdef struct Citation:
    int lane
    Numbers situation, members, word
    Total bound
    bint is_evident  # whether the checker's scan will find the bound with no steps
    Citation* next


cdef inline bytes as_bytes(Numbers numbers):
    return PyBytes_FromStringAndSize(<char*>numbers.items, 4 * numbers.count)


cdef bint is_short(Scan scan, int lane, Total bound) noexcept nogil:
    """Whether counting leaves a lane below the bound. If so, the scan holds its parts."""
    cdef int i
    cdef Total total, before
    if rough_bound(scan, lane) >= bound:
        return False
    if (scan.sizes != NULL and scan.by_size and scan.measure(lane) >= bound) or not scan.split(lane):
        return False
    total = scan.total()
    for i in range(0 if scan.rules.worst else scan.count):
        if total < bound and scan.parts[i].n > 2:
            before = scan.parts[i].lower
            scan.guess(scan.parts + i)
            total += scan.parts[i].lower - before
    return total < bound


def counted(checker.Rules rules, checker.Sheet sheet, members, int depth, bint forced, bytes tried,
            Total wanted):
    """The bound that needs no steps; or 0, as soon as it is seen to be less than `wanted`."""
    cdef Scan scan = Scan(rules, sheet)
    cdef const uint8_t* tries = tried
    cdef Total least = wanted or checker.NEVER
    scan.load(<int32_t*>address(members), len(members), depth, forced)
    for lane in range(sheet.lanes):
        if tries[lane] and is_short(scan, lane, least):
            if wanted:
                return 0
            least = max(scan.total(), rough_bound(scan, lane))
    return least


def has_prices(Problem problem):
    """Whether the search bounds every position by its cover. The checker must then do so too."""
    return problem.covers is not None


def symmetries_keeping(group, members):
    return keeping(group.images, group.candidates, group.levels, <int32_t*>address(members), len(members))


cdef tuple keeping(const int32_t[:, ::1] images, const int32_t[::1] candidates, const int32_t[::1] levels,
                   const int32_t* secrets, int n):
    """From each level of the candidates, the first that keeps these secrets."""
    cdef int level, place, i
    found = []
    for level in range(len(levels) - 1):
        for place in range(levels[level], levels[level + 1]):
            for i in range(n):
                if not contains(secrets, n, images[candidates[place], secrets[i]]):
                    break
            else:
                found.append(candidates[place])
                break
    return tuple(found)


@cython.final
cdef class Tracer:
    """One thread's. Secrets have the same numbers for the search and for the checker."""

    cdef Problem problem
    cdef Searcher searcher
    cdef checker.Rules rules
    cdef Claims claims
    cdef Forms forms
    cdef Swaps swaps
    cdef Arena arena, notes
    cdef object view, on_work, add_stabilisers, arrays
    cdef const int32_t[:, ::1] images
    cdef const int32_t[::1] candidates, levels
    cdef const int32_t* letters
    cdef const int32_t* experiments
    cdef Total scale
    cdef bint counts_alike  # whether the checker counts as well as the search's look ahead does
    cdef int64_t work
    cdef Citation* newest
    cdef int cited

    def __init__(self, Problem problem, checker.Rules rules, Claims claims, group, *, experiments,
                 Total scale, view, on_work):
        """`experiments` has the search's number for each lane, if both list them. `scale` is the
        search's total for a bound of 1.

        `view(situation, symmetries, forced)` gives a sheet, the lanes to try, and the symmetries
        that it used.
        """
        self.problem, self.rules, self.claims, self.scale = problem, rules, claims, scale
        self.searcher, self.notes = Searcher(problem, Opening(0)), Arena()
        self.arena, self.view, self.on_work = self.searcher.arena, view, on_work
        self.forms, self.swaps, self.arrays = group.forms, group.swaps, (group.letters, experiments)
        self.images, self.candidates, self.levels = group.images, group.candidates, group.levels
        self.letters, self.experiments = <int32_t*>address(group.letters), <int32_t*>address(experiments)
        if self.forms is not None and problem.rules is None and not problem.referee.cells:
            self.add_stabilisers = group.add_stabilisers
        self.counts_alike = (problem.ending == ON_ANY_GUESS and not rules.consistent and rules.groups == NULL
                             and scale < NEVER)

    def trace_first(self, Total bound):
        """All threads do this side by side, as they would search the root, until one has ended."""
        self.trace(self.claims.claims[0], bound)
        self.problem.stop[0] = 1

    def trace_queued(self):
        cdef Claims claims = self.claims
        cdef Claim claim
        while (claims.queue or claims.busy) and not self.searcher.is_stopped():
            claim = claims.take()
            if claim is None:
                time.sleep(0.001 if claims.busy else 0)
                continue
            claims.busy += 1
            self.trace(claim, claim.wanted)
            claims.busy -= 1

    cdef int trace(self, Claim claim, Total bound) except -1:
        """Give a claim the steps that show a bound. If that is false, all threads are stopped."""
        cdef const int32_t* key = <int32_t*>PyBytes_AS_STRING(claim.key)
        cdef bint forced = claim.number == 0 and self.claims.is_forced, holds = True
        cdef int lane, n = len(claim.key) // 4 - 1
        cdef Node node
        self.make_node(&node, key + 1, n, self.claims.situations[key[0]], claim.number == 0)
        if claim.number and self.is_evident(&node, bound):
            return claim.show(bound, b"", ())
        sheet, tried, kept = self.view(key[0], keeping(self.images, self.candidates, self.levels, key + 1, n),
                                       forced)
        if self.add_stabilisers is not None and not forced and <int64_t>n * len(tried) >= LARGE:
            tried, kept = self.add_stabilisers(claim.key[4:], tried, kept)
        cdef const uint8_t* tries = <bytes>tried
        cdef Scan scan = Scan.__new__(Scan, self.rules, sheet)
        scan.load(key + 1, n, node.depth % UNLIMITED, forced)
        start, self.newest, self.cited = self.notes.top, NULL, 0
        with nogil:
            for lane in range(scan.sheet.lanes):
                if rough_bound(scan, lane) < bound and tries[lane] and is_short(scan, lane, bound):
                    mark = self.arena.top
                    holds = self.support(&node, scan, lane, bound)
                    self.arena.top = mark
                    if not holds or self.searcher.is_stopped():
                        break
        if not self.searcher.is_stopped():
            if holds:
                claim.show(bound, self.numbered_steps(), kept)
            else:
                self.claims.is_refuted, self.problem.stop[0] = True, 1
        self.notes.top = start
        self.work += 1024 + <int64_t>n * scan.sheet.lanes
        if self.work > SOME_WORK:
            self.work = 0
            self.on_work()
        return 0

    cdef int is_evident(self, const Node* node, Total bound) except -1:
        """Whether a claim needs no steps. The search's look ahead tells sooner than the scan."""
        cdef int64_t lopsided = self.searcher.ranker.stats.cuts[<int>LOPSIDED]
        cdef Total seen = 0
        mark = self.arena.top
        if self.counts_alike:
            with nogil:
                seen = self.searcher.nodes.look_ahead(node[0])
        self.arena.top = mark
        return seen >= self.scaled(bound) and self.searcher.ranker.stats.cuts[<int>LOPSIDED] == lopsided

    cdef int make_node(self, Node* node, const int32_t* secrets, int n, bytes situation,
                       bint is_first) except -1:
        cdef const int32_t* items = <int32_t*>PyBytes_AS_STRING(situation)
        cdef int cells = self.problem.referee.cells
        memset(node, 0, sizeof(Node))
        node.secrets, node.n, node.depth, node.state = secrets, n, items[0] or <int>UNLIMITED, items + 1
        node.ids, node.count = self.problem.all_ids, self.problem.table.experiments
        node.sheet, node.has_group = &self.problem.sheet, True
        if self.problem.rules is not None:
            node.ids, node.count = items + 1 + cells, len(situation) // 4 - 1 - cells
        if (is_first and n == self.problem.table.secrets and self.problem.group is not None
                and self.experiments != NULL):
            node.group = self.problem.group.whole
        return 0

    cdef bytes numbered_steps(self):
        """The notes as steps. The claims that they cite are queued."""
        cdef bytes key, steps = PyBytes_FromStringAndSize(NULL, self.cited * sizeof(Step))
        cdef Step* step = <Step*>PyBytes_AS_STRING(steps) + self.cited
        cdef Citation* note = self.newest
        cdef Claim claim
        while note != NULL:
            key = PyBytes_FromStringAndSize(NULL, 4 + 4 * note.members.count)
            (<int32_t*>PyBytes_AS_STRING(key))[0] = self.claims.situation_number(as_bytes(note.situation))
            memcpy(PyBytes_AS_STRING(key) + 4, note.members.items, 4 * note.members.count)
            claim = self.claims.find(key)
            if note.is_evident:
                claim.show(note.bound, b"", ())
            self.claims.want(claim, note.bound)
            step -= 1
            step[0] = Step(note.lane, claim.number, self.claims.word_number(as_bytes(note.word)))
            self.work += 64 * note.members.count
            note = note.next
        return steps

    cdef inline Total scaled(self, Total bound) noexcept nogil:
        return bound if self.scale == 1 else min(times(bound, self.scale), NEVER)

    cdef int support(self, Node* node, Scan scan, int lane, Total bound) except -1 nogil:
        """Cite enough parts of a lane for it to reach the bound; returns whether that can be done."""
        cdef Node* parts = <Node*>self.arena.take(scan.count * sizeof(Node))
        cdef Node** waiting = <Node**>self.arena.take(scan.count * sizeof(void*))
        cdef Total total = 0, beta = self.scaled(bound)
        cdef View view
        cdef int i
        for i in range(scan.count):
            self.make_part(parts + i, node, scan.parts + i, lane, scan.sheet.finals)
            total = joined(self.problem.objective, total, parts[i].toll + parts[i].lower)
        if scan.count == 1 and not parts.over:
            # If the bound is true, the only part makes up the rest. Asking the search for that
            # would go through all the states again for each of them.
            return self.cite(parts, lane, bound - scan.parts.own, 0)
        # The parts are bounded as by `Searcher.evaluate`, so the cache has most of the answers.
        view.branches = scan.branches
        total = self.searcher.guess_parts(&view, parts, scan.count, total, beta)
        cdef int count = 0 if total >= beta else self.searcher.sort_parts(parts, scan.count, waiting)
        if self.problem.objective.join == BY_MAX:
            self.searcher.worst_part(waiting, count, beta)
            return self.cite_worst(parts, scan, lane, bound)
        cdef Total* evident = <Total*>self.arena.take(scan.count * sizeof(Total))
        cdef int64_t lopsided = self.searcher.ranker.stats.cuts[<int>LOPSIDED]
        total = self.searcher.probe_parts(waiting, count, total, beta)
        cdef bint alike = self.counts_alike and self.searcher.ranker.stats.cuts[<int>LOPSIDED] == lopsided
        for i in range(scan.count):
            # A set that is too small for the cache has just been looked ahead from.
            evident[i] = parts[i].lower if alike and not self.searcher.nodes.is_cached(parts + i) else 0
        if total < beta:
            self.searcher.sum_parts(waiting, count, total, beta, -1)
        return self.cite_sum(parts, evident, scan, lane, bound - scan.total())

    cdef int make_part(self, Node* part, Node* node, const checker.Part* scanned, int lane,
                       int finals) except -1 nogil:
        """The search's node for a part that the checker made."""
        cdef Part outcome = Part(scanned.secrets, scanned.n, 0, scanned.label < finals, scanned.over, 0,
                                 node.state)
        cdef int branches = node.sheet.labels << self.problem.referee.splits_labels
        # Only a state, a LATER rule or a group asks which experiment it was, and then all are listed.
        cdef int32_t experiment = 0 if self.experiments == NULL else self.experiments[lane], label = 0
        if node.group != NULL:
            label = label_at(node.sheet.rows[scanned.secrets[0]], experiment, node.sheet.wide)
        if self.problem.referee.cells:
            self.searcher.nodes.follows(scanned.secrets[0], experiment, &outcome.state)
        self.searcher.nodes.link(part, node, experiment, label)
        if self.problem.refereed:
            self.searcher.nodes.take_over(part, &outcome, branches)
        else:
            self.searcher.nodes.count(part, scanned.secrets, scanned.n, outcome.final, branches)
            part.over = scanned.over
        part.toll, part.lower = self.scaled(scanned.own), max(part.lower, self.scaled(scanned.lower))
        return 0

    cdef int cite_worst(self, Node* parts, Scan scan, int lane, Total bound) except -1 nogil:
        """Cite the part that reaches the bound, or a small subset of it that does."""
        cdef const HardSet* hard = NULL
        cdef Node* part
        cdef int i
        for i in range(scan.count):
            part = parts + i
            if part.over or part.toll + part.lower < self.scaled(bound):
                continue
            if self.searcher.nodes.refuted.applies and not self.rules.consistent:
                hard = self.searcher.nodes.refuted.within(part, self.scaled(bound) - part.toll, 0)
            if hard != NULL and hard.n < part.n and not scan.is_over(hard.secrets, hard.n, part.ended):
                part.secrets, part.n, part.key.items, part.keyed_by = <int32_t*>hard.secrets, hard.n, NULL, NULL
            return self.cite(part, lane, bound - scan.parts[i].own, 0)
        return False

    cdef int cite_sum(self, Node* parts, const Total* evident, Scan scan, int lane,
                      Total missing) except -1 nogil:
        """Make up what counting misses. Small parts come first, since their claims are short."""
        cdef Total gain
        cdef int i, smallest
        while missing:
            smallest = -1
            for i in range(scan.count):
                if (parts[i].lower > self.scaled(scan.parts[i].lower)
                        and (smallest < 0 or parts[i].n < parts[smallest].n)):
                    smallest = i
            if smallest < 0:
                return False
            gain = parts[smallest].lower
            if self.scale > 1:
                gain = (gain - 1) // self.scale + 1  # a true total is a multiple of the scale
            gain = min(missing, gain - scan.parts[smallest].lower)
            self.cite(parts + smallest, lane, scan.parts[smallest].lower + gain, evident[smallest])
            parts[smallest].lower, missing = 0, missing - gain
        return True

    cdef int cite(self, Node* part, int lane, Total bound, Total evident) except -1 nogil:
        """A bound up to `evident` needs no steps, nor does one that the cache has for no effort."""
        cdef Citation* note = <Citation*>self.notes.zeros(sizeof(Citation))
        cdef Facts facts
        note.lane, note.bound, note.next = lane, bound, self.newest
        if self.problem.rules is not None:
            part.played = self.experiments[lane]  # a probe of one secret leaves its last move here
        self.searcher.nodes.open(part)
        if self.counts_alike and self.searcher.nodes.recall(part, &facts) and facts.effort == 0:
            evident = facts.lower
        note.is_evident = self.scaled(bound) <= evident
        self.note_situation(note, part)
        note.members = Numbers(<int32_t*>memcpy(self.notes.take(4 * part.n), part.secrets, 4 * part.n), part.n)
        # Under LATER rules the checker takes no words. A set that was not split has its form already.
        if self.problem.rules is None and part.n < part.parent.n:
            if self.forms is not None:
                self.move_by_forms(note, part)
            elif self.swaps is not None:
                self.move_by_swaps(note, part)
        self.newest, self.cited = note, self.cited + 1
        return True

    cdef int note_situation(self, Citation* note, const Node* part) except -1 nogil:
        cdef int cells = self.problem.referee.cells, left = 0 if self.problem.rules is None else part.count
        cdef int32_t* items = <int32_t*>self.notes.take(4 * (1 + cells + left))
        # Without a state to change, no play needs more experiments than there are secrets.
        items[0] = part.depth if part.depth < (<int>UNLIMITED if cells else part.n) else 0
        memcpy(items + 1, part.state, 4 * cells)
        memcpy(items + 1 + cells, part.ids, 4 * left)
        note.situation = Numbers(items, 1 + cells + left)
        return 0

    cdef int move_by_forms(self, Citation* note, const Node* part) except -1 nogil:
        """Put the members into normal form, and spell the way back."""
        cdef const Point* symmetry = part.keyed_by
        cdef int32_t* steps = <int32_t*>self.arena.take(4 * self.forms.walker.levels)
        cdef int i, count
        if symmetry != NULL and self.forms is self.problem.forms:
            memcpy(note.members.items, part.key.items, 4 * part.n)
        else:
            symmetry = self.forms.normal_form(part.secrets, part.n, note.members.items, self.arena)
        note.word.items = <int32_t*>self.notes.take(4 * self.forms.walker.levels)
        count = self.forms.factor(symmetry, steps, self.arena)
        for i in range(count - 1, -1, -1):
            self.spell(note, steps[i])
        return 0

    cdef int move_by_swaps(self, Citation* note, const Node* part) except -1 nogil:
        """Likewise. Two symbols change places by way of their pivot."""
        cdef int32_t* partners = <int32_t*>self.arena.take(4 * self.swaps.symbols)
        cdef int a
        memcpy(note.members.items, self.swaps.normal_form(part.secrets, part.n, partners, self.arena), 4 * part.n)
        note.word.items = <int32_t*>self.notes.take(12 * self.swaps.symbols)
        for a in range(self.swaps.symbols - 1, -1, -1):
            if partners[a] != a:
                self.spell(note, a)
                self.spell(note, partners[a])
                self.spell(note, a)
        return 0

    cdef inline void spell(self, Citation* note, int step) noexcept nogil:
        if self.letters[step] >= 0:
            note.word.items[note.word.count] = self.letters[step]
            note.word.count += 1

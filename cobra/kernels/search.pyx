"""Exact search by branch and bound. One Searcher is one thread.

Threads all run the same search over one cache. Each puts off what another is busy with, and by
the time it comes back the answer is in the cache, or it joins in further down.
"""

cimport cython
from libc.stdint cimport uint8_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from cobra.kernels.atomics cimport add, peek
from cobra.kernels.cache cimport NEVER, Key, hash_of
from cobra.kernels.parts cimport Parts
from cobra.kernels.problem cimport BUSY_SLOTS, UNLIMITED
from cobra.kernels.ranking cimport cost_in, experiment_in
from cobra.kernels.sets cimport contains, count_bits, group_by_label, mix
from cobra.kernels.table cimport label_at

cdef extern from *:
    int leading_zeros "__builtin_clzll"(uint64_t) nogil

cdef enum:
    NARROWED = 120  # this many secrets have few enough outcomes for bytes
    GUESSED = 64
    UNFINISHED_EFFORT = 20


cdef int by_promise(const void* first, const void* second) noexcept nogil:
    cdef const Candidate* a = <const Candidate*>first
    cdef const Candidate* b = <const Candidate*>second
    if a.bound != b.bound:
        return -1 if a.bound < b.bound else 1
    if a.spread != b.spread:
        return -1 if a.spread < b.spread else 1
    return a.lane - b.lane


cdef bint same_labels(const View* view, int n, int a, int b) noexcept nogil:
    cdef int i
    for i in range(n):
        if label_at(view.rows[i], a, view.wide) != label_at(view.rows[i], b, view.wide):
            return False
    return True


@cython.final
cdef class Searcher:
    def __init__(self, Problem problem):
        self.problem, self.arena = problem, Arena()
        self.ranker = Ranker(problem, self.arena)
        self.finisher = Scorer(Parts(problem.table), "first", True)
        self.budget = NEVER

    @property
    def work(self):
        """Steps taken so far: a measure of time that is the same on every machine."""
        return self.ranker.work

    cdef inline bint is_stopped(self) noexcept nogil:
        """Once this is true, what any search returns means nothing, and is not remembered."""
        return self.ranker.work > self.budget or (peek(self.problem.stop) and not self.alone)

    cdef int open(self, Node* node) except -1 nogil:
        """Work out which experiments are available, and the key for the cache."""
        cdef int32_t* items
        if node.count < 0:
            items = <int32_t*>self.arena.take((node.n + node.parent.count + 1) * 4)
            node.ids = <int32_t*>memcpy(items, node.secrets, node.n * 4) + node.n
            node.count = self.problem.rules.restrict(node.played, node.secrets[0], node.parent.ids,
                                                     node.parent.count, items + node.n, self.arena)
            self.ranker.work += node.parent.count
            node.key = Key(items, node.n, node.n + node.count, 0, 0)
        elif node.key.items != NULL or not self.is_cached(node):
            return 0
        elif self.problem.by_classes:
            node.key = Key(self.problem.swaps.normal_form(node.secrets, node.n, self.arena),
                           node.n, node.n, 0, 0)
            self.ranker.work += 4 * node.n * self.problem.swaps.symbols
        else:
            node.key = Key(node.secrets, node.n, node.n, 0, 0)
        # No play needs more experiments than there are secrets.
        node.key.depth = node.depth if node.depth < node.n else <int>UNLIMITED
        node.key.hash = hash_of(node.key.items, node.key.length, node.key.depth)
        return 0

    cdef int finish(self, Node* node) except -2 nogil:
        """Under rules, the experiment that ends the play on the node's one secret, or -1."""
        cdef int32_t secret = node.secrets[0], usual = self.problem.finishers[secret]
        cdef int32_t kept[2]
        if node.count < 0 and contains(node.parent.ids, node.parent.count, usual):
            if self.problem.rules.restrict(node.played, secret, &usual, 1, kept, self.arena):
                return usual
        if node.count < 0 and self.problem.unique:
            return -1
        self.open(node)
        return self.finisher.finish(secret, node.ids, node.count)

    cdef Subgroup* group_of(self, Node* node) except? NULL nogil:
        """The symmetries that fix every experiment and outcome on the way here."""
        if not node.has_group:
            node.group, node.has_group = self.group_of(node.parent), True
            if node.group != NULL:
                node.group = self.problem.group.stabiliser(node.group, node.played, self.arena)
                node.group = self.problem.group.stabiliser(node.group, node.point, self.arena)
        return node.group

    cdef int narrow_sheet(self, Node* node) except -1 nogil:
        """Renumber each experiment's outcomes on these few secrets, so that they fit in bytes."""
        cdef const Sheet* wide = node.sheet
        cdef size_t lanes = self.problem.table.experiments, stride = (lanes + 63) // 64 * 64, lane
        cdef Sheet* sheet = <Sheet*>self.arena.take(sizeof(Sheet))
        cdef uint8_t* block = <uint8_t*>self.arena.take(node.n * stride)
        cdef int32_t* renamed = self.ranker.tally
        cdef int i, label, finals = min(wide.finals, node.n)
        cdef int next[2]
        sheet[0] = Sheet(<const uint8_t**>self.arena.take(self.problem.table.secrets * sizeof(void*)),
                         finals + node.n, finals, False)
        for lane in range(lanes):
            next[0], next[1] = finals, 0
            for i in range(node.n):
                label = label_at(wide.rows[node.secrets[i]], lane, True)
                if not renamed[label]:
                    next[label < wide.finals] += 1
                    renamed[label] = next[label < wide.finals]
                block[i * stride + lane] = renamed[label] - 1
            for i in range(node.n):
                renamed[label_at(wide.rows[node.secrets[i]], lane, True)] = 0
        for i in range(node.n):
            sheet.rows[node.secrets[i]] = block + i * stride
        node.sheet, node.group, node.has_group = sheet, NULL, True
        self.ranker.work += node.n * lanes
        return 0

    cdef inline bint is_cached(self, const Node* node) noexcept nogil:
        return node.n >= self.problem.cached_from or not self.problem.plain or node.sheet.labels > 32

    cdef bint recall(self, Node* node, Facts* facts) noexcept nogil:
        if not self.is_cached(node) or not self.problem.cache.find(&node.key, facts):
            facts[0] = Facts(0, NEVER, -1, 0, 0)
            return False
        node.lower = max(node.lower, facts.lower)
        node.exact = node.lower >= facts.upper
        return True

    cdef void try_guesses(self, Node* node) noexcept nogil:
        """Settle a small set by guessing its own secrets, if one of them splits it well enough.

        One secret at most is found at once, so 2n - 1 is the least total; it needs a guess with n
        parts. Failing that, a guess with n - 1 parts leaves one pair, and gives 2n.
        """
        cdef const uint8_t* rows[GUESSED]
        cdef uint8_t seen[256]
        cdef int i, j, guess, repeats, fewest = 2, n = node.n
        cdef uint64_t bits
        if node.sheet.labels > 64:
            memset(seen, 0, sizeof(seen))
        for i in range(n):
            rows[i] = node.sheet.rows[node.secrets[i]]
        for i in range(n):
            guess, repeats = self.problem.finishers[node.secrets[i]], 0
            if node.sheet.labels <= 64:
                bits = 0
                for j in range(n):
                    bits |= <uint64_t>1 << rows[j][guess]
                repeats = n - count_bits(bits)
            else:
                for j in range(n):
                    repeats += seen[rows[j][guess]] == i + 1
                    seen[rows[j][guess]] = i + 1
            fewest = min(fewest, repeats)
            if fewest == 0:
                break
        self.ranker.work += n * n // 4
        if self.problem.worst:
            node.exact = fewest == 0
        else:
            node.lower = max(node.lower, self.problem.least_cost * (2 * n - (fewest == 0)))
            node.exact = fewest == 0 or (fewest == 1 and node.depth >= 3)

    cdef int probe(self, Node* node) except -1 nogil:
        """Raise the node's bound by what is cheap: the cache, or a look one experiment ahead."""
        cdef Facts facts
        cdef View view
        node.probed = True
        if node.n == 1:
            node.played = self.finish(node)
            node.exact, node.lower = True, NEVER
            if node.played >= 0:
                node.lower = self.problem.weight_of(node.secrets, 1) * self.problem.table.costs[
                    self.problem.table.type_of(node.played)]
            return 0
        self.open(node)
        if self.recall(node, &facts) or self.problem.by_classes or node.sheet.wide:
            return 0
        mark = self.arena.top
        self.ranker.look(node, &view)
        node.lower = max(node.lower, self.ranker.one_ply(node, &view))
        self.arena.top = mark
        if self.is_cached(node):
            facts.lower = node.lower
            self.problem.cache.learn(&node.key, &facts)
        return 0

    cdef int64_t search(self, Node* node, int64_t beta) except -1 nogil:
        """Below `beta`, the cost of a strategy: the best one, or in the worst case any.

        From `beta` up, a lower bound. If `cuts` grows meanwhile, some experiments were left out
        for the sake of `width`, and only a result below `beta` means anything.
        """
        cdef Facts facts
        cdef View view
        cdef int64_t cuts = self.cuts, work = self.ranker.work
        self.recall(node, &facts)
        if node.exact or node.lower >= beta:
            return node.lower
        if self.problem.worst and facts.upper < beta:
            return facts.upper
        if 0 < self.width <= facts.width:
            self.cuts += 1
            return facts.upper
        cdef Contest contest = Contest(min(beta, facts.upper), -1, NEVER,
                                       beta - 1 if self.problem.worst else node.lower, 0)
        cdef Node own = node[0]
        mark = self.arena.top
        if own.sheet.wide and own.n <= NARROWED and not self.problem.by_classes:
            self.narrow_sheet(&own)
        self.ranker.look(&own, &view)
        self.choose(&own, &view, &contest)
        if contest.lane >= 0:
            facts.upper, facts.move = contest.best, experiment_in(&view, contest.lane)
        self.arena.top = mark
        if self.is_stopped():
            return NEVER
        if self.cuts != cuts:
            facts.width = self.width if contest.best < beta else 0
        elif contest.best >= beta:
            facts.lower = max(node.lower, contest.least)
        elif not self.problem.worst:
            facts.lower = contest.best
        if self.is_cached(node):
            facts.effort = 64 - leading_zeros(self.ranker.work - work)
            self.problem.cache.learn(&node.key, &facts)
        return contest.best if contest.best < beta else max(beta, facts.lower)

    cdef int choose(self, Node* node, const View* view, Contest* contest) except -1 nogil:
        """Try the node's experiments, the most promising first, in an order that depends neither
        on the cache nor on symmetry."""
        cdef int32_t* lanes = <int32_t*>self.arena.take(view.lanes * 4)
        cdef Candidate* candidates = <Candidate*>self.arena.take(view.lanes * sizeof(Candidate))
        cdef int hi = view.top, lo = hi if self.ranker.is_banded(node, view) else 1, count, kept, i
        cdef int64_t bound
        cdef Subgroup* group = NULL
        while hi > 0 and contest.best > contest.enough and not self.is_stopped():
            bound = self.ranker.merit_bound(node, view, hi)
            if bound >= contest.best:
                contest.least = min(contest.least, bound)
                break
            if self.width and contest.tried >= self.width and contest.best < NEVER:
                self.cuts += 1
                break
            count = self.ranker.lanes_between(view, lo, hi, lanes)
            if count > 1 and node.n >= self.problem.symmetric_from and node.parent != NULL:
                group = self.group_of(node)
            if group != NULL:
                kept = 0
                for i in range(count):
                    lanes[kept] = lanes[i]
                    kept += group.is_first[experiment_in(view, lanes[i])]
                count = kept
            self.ranker.measure_all(node, view, lanes, count, candidates)
            kept = 0
            for i in range(count):
                if candidates[i].bound < contest.best:
                    candidates[kept] = candidates[i]
                    kept += 1
                else:
                    contest.least = min(contest.least, candidates[i].bound)
            qsort(candidates, kept, sizeof(Candidate), by_promise)
            self.try_candidates(node, view, candidates, kept, contest)
            hi = lo = lo - 1
        return 0

    cdef int try_candidates(self, Node* node, const View* view, Candidate* candidates, int count,
                            Contest* contest) except -1 nogil:
        cdef bint shared = self.problem.shared and not self.alone and (
            node.n >= self.problem.shared_from or self.problem.by_classes)
        cdef bint remote = self.courier is not None and self.courier.takes(node, view.lanes)
        cdef int32_t* busy
        cdef int i, j, lane, put_off = 0, distinct = 0
        cdef int32_t* seen = <int32_t*>self.arena.take(count * 4)
        cdef int32_t* later = <int32_t*>self.arena.take(count * 4)
        for i in range(count):
            if contest.best <= contest.enough or self.is_stopped():
                return 0
            if candidates[i].bound >= contest.best:
                contest.least = min(contest.least, candidates[i].bound)
                break
            lane = candidates[i].lane
            # Lanes with the same labels have the same bound and spread, so they are near.
            if i and (candidates[i].bound != candidates[i - 1].bound
                      or candidates[i].spread != candidates[i - 1].spread):
                distinct = 0
            for j in range(max(0, distinct - 32), distinct if self.problem.rules is None else 0):
                if same_labels(view, node.n, seen[j], lane):
                    break
            else:
                seen[distinct] = lane
                distinct += 1
                if self.width and contest.tried >= self.width and contest.best < NEVER:
                    self.cuts += 1
                    break
                contest.tried += 1
                busy = &self.problem.busy[mix(node.key.hash + lane + 1) % BUSY_SLOTS]
                if not shared:
                    self.attempt(node, view, lane, contest)
                elif peek(busy) and (contest.tried > 1 or remote):
                    later[put_off] = lane
                    put_off += 1
                else:
                    add(busy, 1)
                    self.attempt(node, view, lane, contest)
                    add(busy, -1)
        for i in range(put_off):
            if contest.best > contest.enough and not self.is_stopped():
                self.attempt(node, view, later[i], contest)
        return 0

    cdef int attempt(self, Node* node, const View* view, int lane, Contest* contest) except -1 nogil:
        cdef Facts facts
        cdef int64_t cuts = self.cuts, value
        if self.problem.shared and not self.alone and not self.problem.worst:
            self.adopt(node, contest)
        if node.parent == NULL and self.progress[lane] >= contest.best:
            return 0
        value = self.evaluate(node, view, lane, contest.best)
        if self.is_stopped():
            return 0
        if value >= contest.best:
            contest.least = min(contest.least, value)
            if node.parent == NULL and self.cuts == cuts:
                self.progress[lane] = max(self.progress[lane], value)
            return 0
        contest.best, contest.lane = value, lane
        if node.parent == NULL:
            self.problem.incumbent = min(self.problem.incumbent, value)
        elif node.n >= self.problem.shared_from:
            # If the search is stopped before this node is done, this strategy is not lost.
            facts = Facts(0, value, experiment_in(view, lane), 0, UNFINISHED_EFFORT)
            if self.is_cached(node):
                self.problem.cache.learn(&node.key, &facts)
        return 0

    cdef void adopt(self, Node* node, Contest* contest) noexcept nogil:
        """Take over a better total that another thread has found for this node."""
        cdef Facts facts
        facts.upper = self.problem.incumbent if node.parent == NULL else NEVER
        if node.parent != NULL and node.n >= self.problem.shared_from and self.is_cached(node):
            self.problem.cache.find(&node.key, &facts)
        if facts.upper < contest.best:
            contest.best, contest.lane = facts.upper, -1

    cdef int64_t hand_over(self, Node* node, int lane, int64_t own, int64_t beta, Node* parts,
                           int count) except -1 nogil:
        """As `evaluate`, but by another process, unless the cache settles it."""
        cdef Facts facts
        cdef int64_t total = 0
        cdef bint exact = True
        cdef int i
        for i in range(count):
            if parts[i].n > 1 and not parts[i].exact:
                self.open(parts + i)
                self.recall(parts + i, &facts)
            exact &= parts[i].exact
            total = max(total, parts[i].lower) if self.problem.worst else min(NEVER, total + parts[i].lower)
        if exact or own + total >= beta:
            return own + total
        return self.courier.deliver(self.problem.cache, node, lane, beta, parts, count, self.alone)

    cdef int split(self, Node* node, const View* view, int lane, Node** parts) except -1 nogil:
        """Make a node of each part, with the bound that counting gives; returns how many."""
        cdef int i, count, n = node.n
        cdef int32_t* grouped = <int32_t*>self.arena.take(n * 4)
        cdef const int32_t* starts = self.ranker.starts
        cdef const int32_t* points = NULL
        cdef int32_t experiment = experiment_in(view, lane)
        cdef Node* part
        for i in range(n):
            self.ranker.labels[i] = label_at(view.rows[i], lane, view.wide)
        count = group_by_label(node.secrets, self.ranker.labels, n, self.ranker.tally, grouped,
                               self.ranker.starts, self.ranker.names)
        if self.problem.outcome_points != NULL and node.sheet == &self.problem.sheet:
            points = self.problem.outcome_points + self.problem.table.type_of(experiment) * view.labels
        parts[0] = <Node*>self.arena.take(count * sizeof(Node))
        for i in range(count):
            part = parts[0] + i
            part.secrets, part.n = grouped + starts[i], starts[i + 1] - starts[i]
            part.depth = node.depth - (node.depth < UNLIMITED)
            part.ended = self.ranker.names[i] < view.finals
            part.lower = self.ranker.part_bound(part.secrets, part.n, part.ended, view.branches, part.depth)
            if part.n == 1:
                part.exact = self.problem.rules is None or part.lower == 0
            else:
                part.exact = part.n == 2 and self.problem.plain
            part.parent, part.played, part.sheet = node, experiment, node.sheet
            part.point = -1 if points == NULL else points[self.ranker.names[i]]
            part.ids, part.count = node.ids, node.count if self.problem.rules is None else -1
            part.probed = part.has_group = False
            part.key.items = NULL
        self.ranker.work += n
        return count

    cdef int64_t evaluate(self, Node* node, const View* view, int lane, int64_t beta) except -1 nogil:
        """As `search`, for the strategies that start with one experiment."""
        mark = self.arena.top
        cdef Node* parts
        cdef int i, j, waiting = 0, count = self.split(node, view, lane, &parts)
        cdef Node** largest_first = <Node**>self.arena.take(count * sizeof(void*))
        cdef int64_t own = view.weight * cost_in(self.problem, view, lane), total = 0
        cdef Node* part
        for i in range(count):
            part = parts + i
            if (self.problem.plain and not part.exact and part.lower < NEVER and not view.wide
                    and part.n <= min(view.branches + 2, <int>GUESSED)):
                self.try_guesses(part)
            total = max(total, part.lower) if self.problem.worst else min(NEVER, total + part.lower)
            if not part.exact:
                j = waiting
                while j and largest_first[j - 1].n < part.n:
                    largest_first[j] = largest_first[j - 1]
                    j -= 1
                largest_first[j], waiting = part, waiting + 1
        if own + total >= beta:
            total = own + total
        elif self.courier is not None and not self.width and self.courier.takes(node, view.lanes):
            total = self.hand_over(node, lane, own, beta, parts, count)
        elif self.problem.worst:
            total = own + max(total, self.worst_part(largest_first, waiting, beta - own))
        else:
            total = self.sum_parts(largest_first, waiting, own + total, beta,
                                   self.progress + lane if node.parent == NULL else NULL)
        self.arena.top = mark
        return min(total, NEVER)

    cdef int64_t sum_parts(self, Node** parts, int count, int64_t total, int64_t beta,
                           int64_t* progress) except -1 nogil:
        """Raise a sum of bounds, cheap steps first, until it reaches `beta` or is exact."""
        cdef int i, round
        cdef int64_t before, cuts = self.cuts
        cdef int32_t* busy
        cdef Node* part
        cdef bint shared
        for i in range(count):
            before = parts[i].lower
            self.probe(parts[i])
            total += parts[i].lower - before
            if total >= beta or self.is_stopped():
                return total
        for round in range(2):
            for i in range(count - 1, -1, -1):
                part = parts[i]
                if part.exact:
                    continue
                if progress != NULL and self.cuts == cuts:
                    progress[0] = max(progress[0], total)
                shared = self.problem.shared and part.n >= self.problem.cached_from and part.parent.n >= self.problem.shared_from
                busy = &self.problem.busy[part.key.hash % BUSY_SLOTS] if shared else NULL
                if shared and round == 0 and peek(busy) and not self.alone:
                    continue
                if shared:
                    add(busy, 1)
                total -= part.lower
                part.lower, part.exact = self.search(part, beta - total), True
                total += part.lower
                if shared:
                    add(busy, -1)
                if total >= beta or self.is_stopped():
                    return total
        return total

    cdef int64_t worst_part(self, Node** parts, int count, int64_t beta) except -1 nogil:
        cdef int i
        cdef int64_t worst = 0
        for i in range(count):
            self.probe(parts[i])
            if parts[i].lower >= beta or self.is_stopped():
                return parts[i].lower
        for i in range(count):
            worst = max(worst, parts[i].lower if parts[i].exact else self.search(parts[i], beta))
            if worst >= beta or self.is_stopped():
                break
        return worst

"""Exact search by branch and bound. One Searcher is one thread.

Threads all run the same search over one cache. Each puts off what another is busy with, and by
the time it comes back the answer is in the cache, or it joins in further down.
"""

cimport cython
from libc.string cimport memcpy

from cobra.kernels.base.atomics cimport add, peek
from cobra.kernels.base.objective cimport BY_MAX, BY_SUM, joined
from cobra.kernels.base.sets cimport mix
from cobra.kernels.base.totals cimport NEVER, shortened
from cobra.kernels.search.bounds cimport GUESSED
from cobra.kernels.search.cache cimport effort_of
from cobra.kernels.search.problem cimport (BUSY_SLOTS, ENDLESS, EQUAL_COLUMNS, HISTORY_SYMMETRY,
                                           OWN_GUESSES, OWN_SYMMETRY, SHARES, SUBSETS, by_classes,
                                           count_cuts, cost_in, experiment_in, uses)
from cobra.kernels.search.idle_moves cimport enqueue, pop_cheapest
from cobra.kernels.search.subsets cimport HardSet
from cobra.kernels.symmetry.group cimport Subgroup
from cobra.kernels.tables.table cimport label_at

cdef enum:
    UNFINISHED_EFFORT = 20
    COMPARED = 32  # how many earlier lanes a lane is compared with
    TRIAL_PROBES = 4  # of each size, before its yield counts
    PROBE_WORK = 100  # what any probe takes, besides the work that it counts
    INSERTED = 8  # so few candidates are sorted by insertion


cdef inline bint is_before(const Candidate* a, const Candidate* b) noexcept nogil:
    return (a.bound < b.bound) | ((a.bound == b.bound) & (a.spread < b.spread))


cdef void sort_by_promise(Candidate* items, int count, Candidate* spare) noexcept nogil:
    """A merge sort, so ties keep the order of their lanes. `spare` has room for half of them."""
    cdef int i, half = count // 2
    cdef Candidate item
    cdef bint ahead
    if count <= INSERTED:
        for i in range(1, count):
            item = items[i]
            while i and is_before(&item, items + i - 1):
                items[i] = items[i - 1]
                i -= 1
            items[i] = item
        return
    sort_by_promise(items, half, spare)
    sort_by_promise(items + half, count - half, spare)
    cdef const Candidate* left = <Candidate*>memcpy(spare, items, half * sizeof(Candidate))
    cdef const Candidate* right = items + half
    cdef const Candidate* end = items + count
    while left < spare + half and right < end:
        ahead = is_before(right, left)
        items[0] = (right if ahead else left)[0]
        items, left, right = items + 1, left + (not ahead), right + ahead
    memcpy(items, left, (spare + half - left) * sizeof(Candidate))


cdef bint same_labels(const View* view, int n, int a, int b) noexcept nogil:
    cdef int i
    for i in range(n):
        if label_at(view.rows[i], a, view.wide) != label_at(view.rows[i], b, view.wide):
            return False
    return True


@cython.final
cdef class Searcher:
    def __init__(self, Problem problem, Opening opening):
        self.problem, self.opening, self.arena = problem, opening, Arena()
        self.ranker = Ranker(problem, self.arena)
        self.nodes = Nodes(self.ranker)
        self.budget = ENDLESS

    @property
    def work(self):
        """Steps taken so far: a measure of time that is the same on every machine."""
        return self.ranker.work

    cdef inline bint is_stopped(self) noexcept nogil:
        """Once this is true, what any search returns means nothing, and is not remembered."""
        return self.ranker.work > self.budget or (peek(self.problem.stop) and not self.alone)

    cdef inline bint is_remote(self, const Node* node, const View* view) noexcept nogil:
        return self.courier is not None and not self.width and self.courier.takes(node, view.lanes)

    cdef inline bint is_too_wide(self, const Incumbent* incumbent) noexcept nogil:
        if self.width and incumbent.tried >= self.width and incumbent.best < NEVER:
            self.cuts += 1
            return True
        return False

    cdef Total search(self, Node* node, Total beta) except -1 nogil:
        """Below `beta`, the cost of a strategy: the best one, or in the worst case any.

        From `beta` up, a lower bound. If `cuts` grows meanwhile, some experiments were left out
        for the sake of `width`, and only a result below `beta` means anything.
        """
        cdef Facts facts
        cdef View view
        cdef int64_t cuts = self.cuts, work = self.ranker.work
        # 1. Ask the cache.
        self.nodes.recall(node, &facts)
        if node.exact or node.lower >= beta:
            return node.lower
        if self.problem.objective.join == BY_MAX and facts.upper < beta:
            return facts.upper
        if 0 < self.width <= facts.width and min(beta, facts.upper) <= facts.missed:
            self.cuts += 1
            return min(beta, facts.upper)
        # 2. List the experiments.
        cdef Node own = node[0]
        mark = self.arena.top
        if own.sheet.wide:
            self.nodes.narrow_sheet(&own)
        self.ranker.look(&own, &view)
        # 3. Try them.
        cdef Incumbent incumbent = Incumbent(min(beta, facts.upper), -1, NEVER,
                                       beta - 1 if self.problem.objective.join == BY_MAX else node.lower, 0, NULL)
        self.compete(&own, &view, &incumbent)
        if incumbent.idled != NULL:
            facts.upper, facts.move = incumbent.best, -1
        elif incumbent.lane >= 0:
            facts.upper = incumbent.best
            facts.move = self.nodes.keyed_move(node, experiment_in(&view, incumbent.lane))
        self.arena.top = mark
        # 4. Keep what was learnt.
        if self.is_stopped():
            return NEVER
        return self.remember(node, &incumbent, beta, &facts, self.cuts == cuts, self.ranker.work - work)

    cdef Total remember(self, Node* node, const Incumbent* incumbent, Total beta, Facts* facts,
                          bint exhaustive, int64_t work) noexcept nogil:
        """Returns what `search` does. The node keeps its bound too, where a tracer reads it."""
        cdef bint found = incumbent.best < beta
        if exhaustive and not found:
            facts.lower = max(node.lower, incumbent.least)
            self.nodes.refuted.add(node, facts.lower, 0)
        elif exhaustive and self.problem.objective.join == BY_SUM:
            facts.lower = incumbent.best
        elif not (found and self.problem.objective.join == BY_MAX):
            facts.width, facts.missed = self.width, incumbent.best
            self.nodes.refuted.add(node, beta, self.width)
        if self.nodes.is_cached(node):
            facts.effort = effort_of(work)
            self.problem.cache.learn(&node.key, facts)
        node.lower = max(node.lower, facts.lower)
        return incumbent.best if found else max(beta, facts.lower)

    cdef int compete(self, Node* node, const View* view, Incumbent* incumbent) except -1 nogil:
        """Try every move of a node below the root."""
        self.ranker.stats.positions += 1
        if node.depth < 1:
            return 0
        self.choose(node, view, incumbent)
        if self.problem.referee.cells:
            self.wait(node, view, incumbent)
        return 0

    cdef int wait(self, Node* node, const View* view, Incumbent* incumbent) except -1 nogil:
        """Try the moves that split the secrets or end the play after some idle ones."""
        cdef IdleQueue queue = IdleQueue(self.problem.referee.cells, 0, 0, 0, NULL, NULL)
        cdef IdlePosition first = IdlePosition(node[0], 0, -1, 0, NULL)
        cdef Incumbent there
        cdef Facts facts
        cdef View own
        cdef Total lower = self.ranker.bounds.of_leaves(
            self.ranker.bounds.leaves(node.secrets, node.n), view.weight, view.branches, node.depth - 1)
        enqueue(&queue, &first, self.arena)
        self.add_idle_moves(pop_cheapest(&queue), view, &queue, lower, incumbent)
        while queue.waiting and incumbent.best > incumbent.enough and not self.is_stopped():
            idled = pop_cheapest(&queue)
            idled.node.lower = max(lower, node.lower - idled.toll)
            self.nodes.open(&idled.node)
            self.nodes.recall(&idled.node, &facts)
            if idled.toll + idled.node.lower >= incumbent.best:
                incumbent.least = min(incumbent.least, idled.toll + idled.node.lower)
                continue
            own = view[0]
            if self.problem.rules is not None:
                self.ranker.look(&idled.node, &own)
            mark = self.arena.top
            there = Incumbent(incumbent.best - idled.toll, -1, NEVER, incumbent.enough - idled.toll, 0, NULL)
            self.choose(&idled.node, &own, &there)
            self.arena.top = mark
            incumbent.least = min(incumbent.least, idled.toll + there.least)
            if idled.toll + there.best < incumbent.best:
                incumbent.best, incumbent.lane, incumbent.idled = idled.toll + there.best, there.lane, idled
            self.add_idle_moves(idled, &own, &queue, lower, incumbent)
        return 0

    cdef int add_idle_moves(self, IdlePosition* idled, const View* view, IdleQueue* queue, Total lower,
                       Incumbent* incumbent) except -1 nogil:
        """Those one idle move after `idled`. `lower` is a bound for these secrets in any state."""
        cdef Total least = idled.toll + view.weight * self.problem.least_cost + lower
        cdef IdlePosition after
        cdef int lane
        if idled.node.depth < 2 or incumbent.best <= incumbent.enough:
            return 0
        if least >= incumbent.best:
            incumbent.least = min(incumbent.least, least)
            return 0
        for lane in range(view.lanes):
            if view.merits != NULL and view.merits[lane] > 1:
                continue
            mark = self.arena.top
            if self.nodes.idle(&idled.node, view, lane, &after.node):
                after.toll, after.lane = idled.toll + after.node.toll, lane
                if enqueue(queue, &after, self.arena):
                    continue
            self.arena.top = mark
        return 0

    cdef int choose(self, Node* node, const View* view, Incumbent* incumbent) except -1 nogil:
        """Try the node's experiments, the most promising first, in an order that depends neither
        on the cache nor on symmetry."""
        cdef int32_t* lanes = <int32_t*>self.arena.take(view.lanes * 4)
        cdef Candidate* candidates = <Candidate*>self.arena.take((view.lanes + view.lanes // 2) * sizeof(Candidate))
        cdef int hi = view.top, lo = hi if self.ranker.is_banded(node, view) else view.bottom
        cdef int count, kept, i
        cdef Total bound
        node.has_own = False
        while hi >= view.bottom and incumbent.best > incumbent.enough and not self.is_stopped():
            # 1. Take the next band of lanes by merit, unless that already rules it out.
            bound = self.ranker.bounds.of_merit(node, view, hi)
            if bound >= incumbent.best:
                incumbent.least = min(incumbent.least, bound)
                break
            if self.is_too_wide(incumbent):
                break
            count = self.ranker.lanes_between(view, lo, hi, lanes)
            # 2. Drop those that cost too much, and those that are symmetric to an earlier one.
            count = self.ranker.sift(node, view, lanes, count, incumbent.best, &incumbent.least)
            count = self.drop_symmetric(node, view, lanes, count)
            if node.parent != NULL:
                count = self.nodes.drop_mirrored(node, view, lanes, count)
            # 3. Bound each by its parts.
            self.ranker.measure_all(node, view, lanes, count, candidates)
            kept = 0
            for i in range(count):
                self.ranker.refine(node, view, candidates + i, incumbent.best)
                if candidates[i].bound < incumbent.best:
                    candidates[kept] = candidates[i]
                    kept += 1
                else:
                    incumbent.least = min(incumbent.least, candidates[i].bound)
            # 4. Search what is left.
            sort_by_promise(candidates, kept, candidates + kept)
            self.try_candidates(node, view, candidates, kept, incumbent)
            hi = lo = lo - 1
        return 0

    cdef int drop_symmetric(self, Node* node, const View* view, int32_t* lanes, int count) except -1 nogil:
        """Keep one lane of each orbit of the symmetries that fix the play so far."""
        cdef Subgroup* group = NULL
        cdef int i, kept = 0, least = self.problem.thresholds.symmetric
        if self.problem.forms is not None and uses(self.problem, OWN_SYMMETRY):
            least *= 8  # below that, a set's own symmetry makes the same cuts more cheaply
        if count > 1 and node.n >= least and node.parent != NULL and uses(self.problem, HISTORY_SYMMETRY):
            group = self.nodes.group_of(node)
        if group == NULL:
            return count
        for i in range(count):
            lanes[kept] = lanes[i]
            kept += group.is_first[experiment_in(view, lanes[i])]
        count_cuts(&self.ranker.stats, HISTORY_SYMMETRY, count - kept)
        return kept

    cdef bint is_repeat(self, const Node* node, const View* view, int lane, const int32_t* seen,
                        int count) noexcept nogil:
        """Whether a lane does just what an earlier one with the same bound did."""
        cdef int i
        for i in range(max(0, count - COMPARED), count if uses(self.problem, EQUAL_COLUMNS) else 0):
            if same_labels(view, node.n, seen[i], lane) and self.problem.referee.have_same_effects(
                    experiment_in(view, seen[i]), experiment_in(view, lane)):
                count_cuts(&self.ranker.stats, EQUAL_COLUMNS, 1)
                return True
        return False

    cdef int try_candidates(self, Node* node, const View* view, Candidate* candidates, int count,
                            Incumbent* incumbent) except -1 nogil:
        cdef bint shared = self.problem.busy != NULL and not self.alone and (
            node.n >= self.problem.thresholds.shared or by_classes(self.problem))
        cdef bint remote = self.is_remote(node, view)
        cdef int32_t* busy
        cdef int i, lane, put_off = 0, distinct = 0
        cdef int32_t* seen = <int32_t*>self.arena.take(count * 4)
        cdef int32_t* later = <int32_t*>self.arena.take(count * 4)
        if 4 * count >= node.n:
            self.ranker.bounds.fill_square(node)
        for i in range(count):
            if incumbent.best <= incumbent.enough or self.is_stopped():
                return 0
            if candidates[i].bound >= incumbent.best:
                incumbent.least = min(incumbent.least, candidates[i].bound)
                break
            lane = candidates[i].lane
            # Lanes that are equal or symmetric have the same bound and spread, so they are near.
            if i and (candidates[i].bound != candidates[i - 1].bound
                      or candidates[i].spread != candidates[i - 1].spread):
                distinct = 0
            if self.problem.rules is None and self.is_repeat(node, view, lane, seen, distinct):
                continue
            if distinct and self.nodes.is_mirrored(node, experiment_in(view, lane)):
                continue
            seen[distinct] = lane
            distinct += 1
            if self.is_too_wide(incumbent):
                break
            incumbent.tried += 1
            # The first lane is waited for, since it mostly sets the total that the others must beat.
            busy = &self.problem.busy[mix(node.key.hash + lane + 1) % BUSY_SLOTS] if shared else NULL
            if incumbent.tried > 1 and (remote or (shared and peek(busy))):
                later[put_off] = lane
                put_off += 1
                continue
            if shared:
                add(busy, 1)
            self.attempt(node, view, lane, incumbent)
            if shared:
                add(busy, -1)
        return self.try_later(node, view, later, put_off, incumbent)

    cdef int try_later(self, Node* node, const View* view, const int32_t* lanes, int count,
                       Incumbent* incumbent) except -1 nogil:
        """Try the lanes that were put off. Other processes get theirs some way ahead."""
        cdef int i, sent = 0, ahead = self.courier.ahead if self.is_remote(node, view) else 0
        for i in range(count):
            if incumbent.best <= incumbent.enough or self.is_stopped():
                break
            self.sends_ahead = True
            while ahead and sent < min(count, i + ahead):
                if node.parent != NULL or self.opening.lower_of(lanes[sent]) < incumbent.best:
                    self.evaluate(node, view, lanes[sent], incumbent.best)
                sent += 1
            self.sends_ahead = False
            self.attempt(node, view, lanes[i], incumbent)
        return 0

    cdef int attempt(self, Node* node, const View* view, int lane, Incumbent* incumbent) except -1 nogil:
        cdef Facts facts
        cdef int64_t cuts = self.cuts, positions = self.ranker.stats.positions
        cdef Total value
        if self.hopeful:
            incumbent.best, incumbent.lane = incumbent.enough, lane
            return 0
        if self.problem.busy != NULL and not self.alone and self.problem.objective.join == BY_SUM:
            self.adopt(node, incumbent)
        if node.parent == NULL and self.opening.lower_of(lane) >= incumbent.best:
            return 0
        value = self.evaluate(node, view, lane, incumbent.best)
        if self.is_stopped():
            return 0
        if value >= incumbent.best:
            incumbent.least = min(incumbent.least, value)
            if node.parent == NULL and self.cuts == cuts:
                self.opening.raise_lower(lane, value)
            if self.nodes.refuted.applies and node.parent != NULL and self.ranker.stats.positions == positions:
                incumbent.tried -= 1  # what fails at a glance takes up none of the width
            return 0
        incumbent.best, incumbent.lane = value, lane
        if node.parent == NULL:
            self.opening.offer(value)
        elif node.n >= self.problem.thresholds.shared:
            # If the search is stopped before this node is done, this strategy is not lost.
            facts = Facts(0, value, self.nodes.keyed_move(node, experiment_in(view, lane)), 0,
                          UNFINISHED_EFFORT, 0)
            if self.nodes.is_cached(node):
                self.problem.cache.learn(&node.key, &facts)
        return 0

    cdef void adopt(self, Node* node, Incumbent* incumbent) noexcept nogil:
        """Take over a better total that another thread has found for this node."""
        cdef Facts facts
        facts.upper = self.opening.best() if node.parent == NULL else NEVER
        if node.parent != NULL and node.n >= self.problem.thresholds.shared and self.nodes.is_cached(node):
            self.problem.cache.find(&node.key, &facts)
        if facts.upper < incumbent.best:
            incumbent.best, incumbent.lane = facts.upper, -1

    cdef Total hand_over(self, Node* node, int lane, Total own, Total beta, Node* parts,
                           int count) except -1 nogil:
        """As `evaluate`, but by another process, unless the cache settles it."""
        cdef Facts facts
        cdef Total total = 0
        cdef bint exact = True
        cdef int i
        for i in range(count):
            if parts[i].n > 1 and not parts[i].exact:
                self.nodes.open(parts + i)
                self.nodes.recall(parts + i, &facts)
            exact &= parts[i].exact
            total = joined(self.problem.objective, total, parts[i].toll + parts[i].lower)
        if exact or own + total >= beta:
            return own + total
        return self.courier.deliver(self.problem.cache, node, self.problem.referee.cells, lane, beta,
                                    parts, count, NULL if self.sends_ahead else &self.ranker.work)

    cdef Total evaluate(self, Node* node, const View* view, int lane, Total beta) except -1 nogil:
        """As `search`, for the strategies that start with one experiment."""
        mark = self.arena.top
        cdef Node* parts
        cdef int i, count = self.nodes.split(node, view, lane, &parts)
        cdef Node** largest_first = <Node**>self.arena.take(count * sizeof(void*))
        # The referee charges each part its own toll.
        cdef Total own = 0, total = 0
        if not self.problem.refereed:
            own = view.weight * cost_in(self.problem, view, lane)
        for i in range(count):
            total = joined(self.problem.objective, total, parts[i].toll + parts[i].lower)
        # A first experiment is probed once for all the stages to come, since splitting it is dear.
        cdef bint remote = self.is_remote(node, view)
        cdef Total aim = max(beta, self.horizon) if node.parent == NULL and not remote else beta
        total = self.guess_parts(view, parts, count, total, aim - own)
        cdef int waiting = 0 if own + total >= aim else self.sort_parts(parts, count, largest_first)
        if own + total >= aim:
            total = own + total
        elif remote:
            total = self.hand_over(node, lane, own, beta, parts, count)
        elif self.problem.objective.join == BY_MAX:
            total = own + max(total, self.worst_part(largest_first, waiting, beta - own))
        else:
            total = self.probe_parts(largest_first, waiting, own + total, aim)
            if total < beta:
                total = self.sum_parts(largest_first, waiting, total, beta, lane if node.parent == NULL else -1)
        self.arena.top = mark
        return min(total, NEVER)

    cdef inline Total guess_parts(self, const View* view, Node* parts, int count, Total total,
                                    Total beta) noexcept nogil:
        """Raise the parts' joint bound by the own guesses of the small ones, until it reaches `beta`."""
        cdef bint guessing = self.ranker.bounds.has_own_guesses and uses(self.problem, OWN_GUESSES)
        cdef int i, most = min(view.branches + 2, <int>GUESSED)
        cdef Node* part
        for i in range(count if guessing else 0):
            part = parts + i
            if total >= beta:
                break
            if not part.exact and 1 < part.n <= most:
                total -= part.lower
                self.ranker.bounds.of_own_guesses(part)
                total += part.lower
                self.ranker.work += part.n * part.n // 4
                count_cuts(&self.ranker.stats, OWN_GUESSES, part.exact)
        return total

    cdef inline int sort_parts(self, Node* parts, int count, Node** waiting) noexcept nogil:
        """List the parts that are not settled, largest first; returns how many."""
        cdef int i, j, listed = 0
        cdef Node* part
        for i in range(count):
            part = parts + i
            if not part.exact:
                j = listed
                while j and waiting[j - 1].n < part.n:
                    waiting[j] = waiting[j - 1]
                    j -= 1
                waiting[j], listed = part, listed + 1
        return listed

    cdef inline int best_to_probe(self, Node** parts, int count, double missing) noexcept nogil:
        """The part whose size has made up the most of what is missing for its work so far."""
        cdef const Yield* own
        cdef double gain, best_gain = -1, best_work = 1
        cdef int i, best = 0
        for i in range(count - 1, -1, -1):
            own = self.yields + min(parts[i].n, SIZES - 1)
            if own.probes < TRIAL_PROBES:
                return i
            gain = min(own.gain, missing * own.probes)
            if gain * best_work > best_gain * own.work:
                best, best_gain, best_work = i, gain, own.work
        return best

    cdef Total probe_parts(self, Node** parts, int count, Total total, Total beta) except -1 nogil:
        """Raise a sum of bounds by probes, until it reaches `beta`."""
        cdef Node** left = <Node**>memcpy(self.arena.take(count * sizeof(void*)), parts, count * sizeof(void*))
        cdef Node* part
        cdef Yield* own
        cdef Total before
        cdef int64_t work
        cdef int i
        while count and total < beta and not self.is_stopped():
            i, count = self.best_to_probe(left, count, <double>shortened(beta - total)), count - 1
            part, left[i] = left[i], left[count]
            own, before, work = self.yields + min(part.n, SIZES - 1), part.lower, self.ranker.work
            self.nodes.probe(part)
            total += part.lower - before
            own.probes, own.work = own.probes + 1, own.work + self.ranker.work - work + PROBE_WORK
            own.gain += 0 if part.lower >= NEVER else <double>shortened(part.lower - before)
        return total

    cdef Total sum_parts(self, Node** parts, int count, Total total, Total beta,
                           int first) except -1 nogil:
        """Raise a sum of bounds by searches, smallest part first, until it reaches `beta` or is exact.

        The last points of a part's value are the dearest to prove. So at first each part is asked
        only for its share of what is missing, and a little more, in case a later one falls short.
        At the root, `first` is the lane that made the parts; elsewhere it is -1.
        """
        cdef int i, round, secrets = 0
        cdef Total wanted, value
        cdef int64_t cuts = self.cuts
        cdef int32_t* busy
        cdef Node* part
        cdef bint shared, by_shares = uses(self.problem, SHARES) and beta < NEVER // 2
        # What a narrow search says of a part is no bound, and so is kept from its node.
        cdef Total* counted = <Total*>self.arena.take(count * sizeof(Total))
        for i in range(count):
            counted[i] = parts[i].lower
            secrets += 0 if parts[i].exact else parts[i].n
        for round in range(4):
            for i in range(count - 1, -1, -1):
                part = parts[i]
                if total >= beta or self.is_stopped():
                    return total
                if part.exact or (round == 1 and part.asked):
                    continue
                if first >= 0 and self.cuts == cuts:
                    self.opening.raise_lower(first, total)
                # Rounds 1 and 3 come back to the parts that another thread was busy with.
                shared = (self.problem.busy != NULL and part.n >= self.problem.thresholds.cached
                          and part.parent.n >= self.problem.thresholds.shared)
                busy = &self.problem.busy[part.key.hash % BUSY_SLOTS] if shared else NULL
                if shared and round % 2 == 0 and peek(busy) and not self.alone:
                    continue
                wanted = beta - total
                if round < 2 and by_shares and part.n >= self.problem.thresholds.cached:
                    wanted = min(wanted, <Total>(1.2 * wanted * part.n / secrets) + 1)
                if shared:
                    add(busy, 1)
                value = self.search(part, counted[i] + wanted)
                if shared:
                    add(busy, -1)
                part.asked, secrets = True, secrets - part.n
                part.exact |= value < counted[i] + wanted
                count_cuts(&self.ranker.stats, SHARES, not part.exact and wanted < beta - total)
                total, counted[i] = min(NEVER, total + value - counted[i]), value
        return total

    cdef Total worst_part(self, Node** parts, int count, Total beta) except -1 nogil:
        """Look for a part that reaches `beta`, by cheap steps first."""
        cdef int i
        cdef Total worst = 0, value
        cdef const HardSet* hard
        cdef Node* part
        # 1. A subset that has failed before.
        for i in range(count if self.nodes.refuted.applies else 0):
            hard = self.nodes.refuted.within(parts[i], beta - parts[i].toll, self.width)
            if hard != NULL:
                count_cuts(&self.ranker.stats, SUBSETS, 1)
                self.cuts += hard.width > 0
                if not hard.width:
                    parts[i].lower = max(parts[i].lower, hard.lower)
                return parts[i].toll + hard.lower
        # 2. A look ahead, where it has a chance.
        for i in range(count):
            part = parts[i]
            if (part.n > 1 and part.toll + part.lower + self.problem.least_cost < beta and self.width
                    and (self.ranker.bounds.goal is None or part.n > 255)):
                self.nodes.open(part)
                continue
            self.nodes.probe(part)
            if part.toll + part.lower >= beta or self.is_stopped():
                self.nodes.refuted.add(part, part.lower, 0)
                return part.toll + part.lower
        # 3. A search.
        for i in range(count):
            value = parts[i].lower if parts[i].exact else self.search(parts[i], beta - parts[i].toll)
            worst = max(worst, parts[i].toll + value)
            if worst >= beta or self.is_stopped():
                break
        return worst

"""Finds claims that the checker will accept, by branch and bound over the checker's own rules.

Every position that it meets is a `Claim`, which is valid at all times: its `steps` show `lower`.
A step cites a claim and not its bound, so a bound that rises later only helps.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from cobra.checker.scan cimport NEVER, Part, Rules, Scan, Total, plus, rough_bound
from cobra.kernels.base.arena cimport Arena
from cobra.proofs.forms cimport Forms

from heapq import heappop, heappush

import numpy as np

cdef enum:
    HEAD = 2  # a key starts with the public knowledge and the depth, and goes on with the secrets
    SLIDE = -2  # in place of the value of a move that changes only the state
    SHARED = 10  # a smaller part is searched for all that is missing
    TICK = 1 << 22  # cells of the table between two looks at the clock

ctypedef struct Step:
    int32_t lane
    int32_t claim
    int32_t word

ctypedef struct Candidate:
    Total bound
    int64_t spread  # breaks ties: the sum of the parts' squared sizes
    int32_t lane

# A part that counting does not settle.
ctypedef struct Branch:
    Part* part
    Total counted
    int32_t claim  # -1 until it is looked up
    int32_t word


cdef int by_promise(const void* first, const void* second) noexcept nogil:
    cdef const Candidate* a = <const Candidate*>first
    cdef const Candidate* b = <const Candidate*>second
    if a.bound != b.bound:
        return -1 if a.bound < b.bound else 1
    return a.lane - b.lane if a.spread == b.spread else -1 if a.spread < b.spread else 1


cdef int by_lane(const void* first, const void* second) noexcept nogil:
    return (<const Step*>first).lane - (<const Step*>second).lane


@cython.final
@cython.no_gc
cdef class Claim:
    cdef bytes key, steps
    cdef tuple kept
    cdef Total lower, upper
    cdef int32_t number
    cdef bint probed, forced, is_splitting
    # With state: the moves that split nothing, and the position if it may not make them.
    cdef list slides
    cdef Claim splitting

    def __cinit__(self, bytes key):
        self.key, self.steps, self.upper = key, b"", NEVER

    cdef inline const int32_t* items(self) noexcept:
        return <const int32_t*>PyBytes_AS_STRING(self.key)

    cdef inline int size(self) noexcept:
        return len(self.key) // 4 - HEAD

    cdef int show(self, Total lower, steps) except -1:
        if lower > self.lower:
            self.lower, self.steps = lower, bytes(memoryview(steps))
            qsort(PyBytes_AS_STRING(self.steps), len(steps) // sizeof(Step), sizeof(Step), by_lane)
        return 0


@cython.final
cdef class Contest:
    """The loop over the experiments of one position."""

    cdef Claim claim
    cdef Scan scan
    cdef bytes tried
    cdef bytearray steps
    cdef dict parts  # the claim and the word of each part that was looked up: many lanes share one
    cdef Total best  # only a cost below this is of interest
    cdef Total least  # what the lanes so far are shown to cost


@cython.final
cdef class Prover:
    cdef Rules rules
    cdef Forms forms
    cdef Arena arena
    cdef object view, after, tick
    cdef dict known, words
    cdef list claims
    cdef bint plain, stateful, ruled
    cdef int64_t work

    def __init__(self, Rules rules, Forms forms, members, int depth, *, bint forced, bint plain,
                 bint stateful, bint ruled, view, after, tick):
        """`view(public, swaps, forced)` gives a sheet, the lanes to try, and the swaps that it used.

        `after(public, lane, label)` is what is publicly known next; None if that never changes.
        `plain`: costs are equal, and any secret that remains may be guessed. `ruled`: there is LATER.
        """
        self.rules, self.forms, self.plain, self.stateful, self.ruled = rules, forms, plain, stateful, ruled
        self.view, self.after, self.tick, self.arena = view, after, tick, Arena()
        self.known, self.words, self.claims = {}, {b"": 0}, []
        cdef Claim root = self.claim_for(np.array([0, depth, *members], np.int32).tobytes())
        if forced:
            root.forced = True
            self.known.clear()

    def __len__(self):
        return len(self.claims)

    def reach(self, Total target):
        """Raise the first claim's bound to `target`, unless a strategy is cheaper. Returns it."""
        cdef Claim root = self.claims[0]
        if not root.probed:
            self.probe(root, 0)
        self.search(root, target, 0)
        return root.lower

    def export(self, bint wanted):
        """The words, and for the first claim and all that it needs: bound, key, swaps and steps."""
        cdef int32_t[::1] numbers = np.full(len(self.claims), -1, np.int32)
        cdef int32_t[::1] spellings = np.full(len(self.words), -1, np.int32)
        cdef Claim claim
        cdef Step* step
        cdef list needed = self.claims[:wanted], rows = [], words = [], every = list(self.words)
        numbers[0] = 0
        for claim in needed:
            steps = bytearray(claim.steps)
            for i in range(len(steps) // sizeof(Step)):
                step = <Step*><char*>steps + i
                if numbers[step.claim] < 0:
                    numbers[step.claim] = len(needed)
                    needed.append(self.claims[step.claim])
                if spellings[step.word] < 0:
                    spellings[step.word] = len(words)
                    words.append(every[step.word])
                step.claim, step.word = numbers[step.claim], spellings[step.word]
            rows.append(steps)
        return (words, [claim.lower for claim in needed], [claim.key for claim in needed],
                [claim.kept or () for claim in needed], rows)

    cdef Claim claim_for(self, bytes key):
        cdef Claim claim = self.known.get(key)
        if claim is None:
            claim = self.known[key] = Claim.__new__(Claim, key)
            claim.number = len(self.claims)
            self.claims.append(claim)
        return claim

    cdef Claim look_up(self, Contest contest, int lane, Branch* branch):
        """The claim about a part, in its normal form if symmetries may be cited."""
        cdef Part* part = branch.part
        cdef bytes key = PyBytes_FromStringAndSize(NULL, 4 * (HEAD + part.n))
        cdef int32_t* items = <int32_t*>PyBytes_AS_STRING(key)
        cdef int depth = contest.scan.depth - 1
        items[0] = 0 if self.after is None else self.after(contest.claim.items()[0], lane, part.label)
        # Without state, no play needs more experiments than there are secrets.
        items[1] = depth if depth > 0 and (depth < part.n or self.stateful) else 0
        memcpy(items + HEAD, part.secrets, 4 * part.n)
        cdef Claim claim
        if self.forms is None or self.ruled or (self.stateful and part.n == contest.scan.n):
            claim = self.claim_for(key)
        else:
            found = contest.parts.get(key)
            if found is None:
                found = contest.parts[key] = self.normal_claim(key)
            claim, branch.word = <tuple>found
        branch.claim, part.floor = claim.number, max(part.floor, claim.lower)
        self.work += 64 * part.n
        return claim

    cdef tuple normal_claim(self, bytes key):
        """The claim about the normal form of a position, and the word that leads back from it."""
        cdef bytes normal = PyBytes_FromStringAndSize(key, len(key))
        cdef int i, letters = self.forms.normalise(
            <int32_t*>PyBytes_AS_STRING(normal) + HEAD, len(key) // 4 - HEAD)
        cdef bytes word = PyBytes_FromStringAndSize(NULL, 4 * letters)
        for i in range(letters):
            (<int32_t*>PyBytes_AS_STRING(word))[i] = self.forms.word[letters - 1 - i]
        return self.claim_for(normal), self.words.setdefault(word, len(self.words))

    cdef Contest open(self, Claim claim):
        cdef Contest contest = Contest.__new__(Contest)
        cdef const int32_t* items = claim.items()
        if claim.kept is None:
            claim.kept = () if self.forms is None else self.forms.kept(items + HEAD, claim.size())
        sheet, contest.tried, claim.kept = self.view(items[0], claim.kept, claim.forced)
        contest.claim, contest.least, contest.parts = claim, NEVER, {}
        contest.scan = Scan.__new__(Scan, self.rules, sheet)
        contest.scan.load(items + HEAD, claim.size(), items[1], claim.forced)
        self.work += 1024 + <int64_t>claim.size() * len(contest.tried)
        if self.work > TICK:
            self.work = 0
            self.tick()
        return contest

    cdef Total least_rough(self, Contest contest, Total above) noexcept:
        cdef const uint8_t* tried = contest.tried
        cdef Total least = NEVER, possible = NEVER, bound
        cdef Scan scan = contest.scan
        for kind in range(2, 2 * scan.most_parts + 2):
            if above < scan.rough[kind] < possible:
                possible = scan.rough[kind]
        for lane in range(scan.sheet.lanes):
            bound = rough_bound(scan, lane)
            if above < bound < least and tried[lane]:
                least = bound
                if least == possible:
                    break
        return least

    cdef bint is_banded(self, Scan scan) noexcept:
        """Whether parts are so small that their number says nearly all."""
        return (self.rules.groups == NULL and not self.rules.worst
                and scan.n <= (2 + scan.lone) * scan.branches)

    cdef int probe(self, Claim claim, Total counted) except -1:
        """Look one experiment ahead, unless that shows no more than counting did."""
        cdef Contest contest = self.open(claim)
        cdef Scan scan = contest.scan
        cdef const uint8_t* tried = contest.tried
        cdef Total least = NEVER
        claim.probed = True
        if scan.by_size and self.is_banded(scan):
            return claim.show(self.least_rough(contest, -1), b"")
        for lane in range(scan.sheet.lanes):
            if tried[lane] and rough_bound(scan, lane) < least:
                least = min(least, max(scan.measure(lane), rough_bound(scan, lane)))
                if least <= counted:
                    return 0
        return claim.show(least, b"")

    cdef int search(self, Claim claim, Total beta, Total counted) except -1:
        """Raise `lower` to `beta`, or find a strategy below it: the best, or in the worst case any.

        A strategy that costs `counted`, which the caller can show by itself, needs no claim.
        """
        cdef Total enough = beta - 1 if self.rules.worst else max(counted, claim.lower)
        if claim.lower >= beta or claim.upper <= enough:
            return 0
        if claim.slides or not self.choose(claim, beta, enough):
            self.search_states(claim, beta)
        return 0

    cdef int choose(self, Claim claim, Total beta, Total enough) except -1:
        """As `search`; but returns False as soon as it meets a slide that counting does not rule out."""
        cdef Contest contest = self.open(claim)
        mark = self.arena.top
        cdef Candidate* candidates = <Candidate*>self.arena.take(
            (len(contest.tried) + 1) * sizeof(Candidate))
        cdef bint banded = self.is_banded(contest.scan)
        cdef Total low = -1, high, value
        cdef int i, count
        contest.best, contest.steps = min(beta, claim.upper), bytearray()
        while contest.best > enough:
            high = self.least_rough(contest, low)
            if high >= contest.best:
                claim.show(min(contest.least, high), contest.steps)
                break
            high = high if banded else contest.best - 1
            count, low = self.gather(contest, low, high, candidates), high
            for i in range(count):
                value = candidates[i].bound
                if value < contest.best:
                    value = self.evaluate(contest, candidates[i].lane)
                if value == SLIDE:
                    self.arena.top = mark
                    return False
                contest.least = min(contest.least, value)
                if value < contest.best:
                    claim.upper = contest.best = value
                    if value <= enough:
                        break
        self.arena.top = mark
        return True

    cdef int gather(self, Contest contest, Total low, Total high, Candidate* out) noexcept:
        """Of the lanes with a rough bound above `low` and up to `high`, those that may win."""
        cdef Scan scan = contest.scan
        cdef const uint8_t* tried = contest.tried
        cdef Total bound
        cdef int64_t spread, size
        cdef int i, count = 0
        for lane in range(scan.sheet.lanes):
            if not (low < rough_bound(scan, lane) <= high and tried[lane]):
                continue
            bound = scan.measure(lane)
            if bound >= contest.best:
                contest.least = min(contest.least, bound)
                continue
            spread = 0
            for i in range(scan.count if scan.sizes == NULL else scan.sheet.labels):
                size = scan.parts[i].n if scan.sizes == NULL else scan.sizes[i * scan.padded + lane]
                spread += size * size
            out[count] = Candidate(bound, 2 * spread - (scan.ends_in[lane] > 0), lane)
            count += 1
        qsort(out, count, sizeof(Candidate), by_promise)
        return count

    cdef bint is_settled(self, Scan scan, Part* part) noexcept:
        """Whether the part's floor is its value, once guessing its own secrets has been tried."""
        if part.over or part.floor == NEVER:
            return True
        cdef int repeats = scan.guess(part)
        if not (self.plain and scan.lone):
            return False
        return part.n <= 2 or repeats == 0 or (
            repeats == 1 and not self.rules.worst and not 0 < scan.depth < 4)

    cdef Total evaluate(self, Contest contest, int lane) except -1:
        """Below `best`, what a strategy with this lane costs; otherwise a bound, with its steps."""
        cdef Scan scan = contest.scan
        scan.split(lane)
        if scan.count == 1 and not scan.parts.over and not scan.forced:
            return NEVER if contest.claim.is_splitting else SLIDE
        mark = self.arena.top
        cdef Branch* branches = <Branch*>self.arena.take(scan.count * sizeof(Branch))
        cdef int i, j, count = 0
        cdef Total value = scan.total(), before
        for i in range(scan.count):
            if value >= contest.best:
                break
            before = scan.parts[i].floor
            settled = self.is_settled(scan, scan.parts + i)
            value = plus(value, scan.parts[i].floor - before)  # in the worst case it stays
            if not settled:
                j = count
                while j and branches[j - 1].part.n < scan.parts[i].n:
                    branches[j], j = branches[j - 1], j - 1
                branches[j], count = Branch(scan.parts + i, scan.parts[i].floor, -1, 0), count + 1
        if self.rules.worst:
            value = self.worst_part(contest, lane, branches, count, value)
        else:
            value = self.sum_parts(contest, lane, branches, count, value)
        self.arena.top = mark
        return value

    cdef Total sum_parts(self, Contest contest, int lane, Branch* branches, int count,
                           Total total) except -1:
        """Raise the parts' bounds by what is known, by looking ahead, by searching each for its
        share of what is missing, and then for all of it. The order is that of the main search."""
        cdef Total before, wanted
        cdef int i, turn, round, secrets = 0
        cdef bint few_outcomes = contest.scan.sheet.labels <= 64 and not self.ruled
        cdef Branch* branch
        cdef Claim claim
        for i in range(count):
            secrets += branches[i].part.n
        for turn in range(4 * count):
            if total >= contest.best:
                break
            i, round = turn % count, turn // count
            branch = branches + (count - 1 - i if round >= 2 - few_outcomes else i)
            before, wanted = branch.part.floor, contest.best - total
            claim = self.look_up(contest, lane, branch) if round == 0 else self.claims[branch.claim]
            if round == 1 and not claim.probed:
                self.probe(claim, branch.counted)
            if round == 2 and branch.part.n >= SHARED and contest.best < NEVER // 2:
                wanted = min(wanted, <Total>(1.2 * wanted * branch.part.n / secrets) + 1)
            if round >= 2:
                self.search(claim, before + wanted, branch.counted)
                secrets -= branch.part.n
            branch.part.floor = max(before, claim.lower)
            total = plus(total - before, branch.part.floor)
        for i in range(count):
            self.cite(contest, lane, branches + i)
        return total

    cdef Total worst_part(self, Contest contest, int lane, Branch* branches, int count,
                            Total worst) except -1:
        cdef int turn
        cdef Branch* branch
        cdef Claim claim
        for turn in range(2 * count if worst < contest.best else 0):
            branch = branches + turn % count
            if turn < count:
                claim = self.look_up(contest, lane, branch)
            else:
                claim = self.claims[branch.claim]
                self.search(claim, contest.best - branch.part.own, 0)
            if plus(branch.part.own, claim.lower) >= contest.best:
                branch.part.floor = claim.lower
                self.cite(contest, lane, branch)
                return plus(branch.part.own, claim.lower)
            if turn >= count:
                worst = max(worst, branch.part.own + claim.upper)
        return worst

    cdef int cite(self, Contest contest, int lane, const Branch* branch) except -1:
        cdef Step step = Step(lane, branch.claim, branch.word)
        if branch.part.floor > branch.counted:
            contest.steps += PyBytes_FromStringAndSize(<char*>&step, sizeof(Step))
        return 0

    cdef list slides_of(self, Claim claim):
        """The lane, the cost and the next claim of each move that changes only the state."""
        if claim.slides is not None:
            return claim.slides
        cdef Contest contest = self.open(claim)
        cdef Scan scan = contest.scan
        cdef Branch branch = Branch(scan.parts, 0, -1, 0)
        slides = []
        for lane in range(scan.sheet.lanes):
            if (contest.tried[lane] and scan.parts_in[lane] == 1 and rough_bound(scan, lane) < NEVER
                    and scan.split(lane) and not scan.parts.over and scan.total() < NEVER):
                slides.append((lane, scan.parts.own, self.look_up(contest, lane, &branch).number))
        claim.slides = slides
        if slides:
            claim.splitting = Claim.__new__(Claim, claim.key)
            claim.splitting.is_splitting = True
        return slides

    cdef int search_states(self, Claim start, Total beta) except -1:
        """As `search`, by Dijkstra's method over the slides, since free ones may go round in circles.

        A state at distance d is shown to cost `best` - d, which no slide contradicts.
        """
        cdef Total best = min(beta, start.upper), distance
        cdef Claim claim, inner
        cdef Step step
        queue, reached = [(0, start.number)], {}
        while queue and queue[0][0] < best:
            distance, number = heappop(queue)
            claim = self.claims[number]
            if number in reached or distance + claim.lower >= best:
                continue
            reached[number] = distance
            inner = claim.splitting if self.slides_of(claim) else claim
            if inner.lower < min(best - distance, inner.upper):
                self.choose(inner, best - distance, best - distance - 1 if self.rules.worst else inner.lower)
            if distance + inner.upper < best:
                start.upper = best = distance + inner.upper
                if self.rules.worst:
                    return 0
            for _, cost, other in claim.slides:
                heappush(queue, (distance + cost, other))
        for number, distance in reached.items():
            claim = self.claims[number]
            if claim.slides:
                steps = bytearray(claim.splitting.steps)
                for lane, _, other in claim.slides:
                    step = Step(lane, other, 0)
                    steps += PyBytes_FromStringAndSize(<char*>&step, sizeof(Step))
                claim.show(best - distance, steps)
        return 0

"""The normal form of a set of secrets, and the symmetries that keep the set.

Both rest on one fact: every permutation made here is a product of the game's symmetries. So a
set's normal form has the set's value, and an experiment is worth as much as its image under a
symmetry that keeps the position. Hashes only decide how often equivalent things are seen to be so.
"""

cimport cython
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.bits cimport lowest_bit
from cobra.kernels.base.sets cimport contains

import numpy as np

cdef enum:
    MOST_VISITED = 12  # experiments of one orbit, in the search for a lower one


cdef uint64_t* as_bits(const int32_t* items, int n, int room, Arena arena) except NULL nogil:
    cdef uint64_t* bits = <uint64_t*>arena.zeros((room + 63) // 64 * 8)
    cdef int i
    for i in range(n):
        bits[items[i] >> 6] |= <uint64_t>1 << (items[i] & 63)
    return bits


cdef int sort_distinct(int32_t* items, int n, int room, Arena arena) except -1 nogil:
    """Sort numbers below `room`: a few by insertion, and many through a bit for each."""
    cdef int i, j, item
    cdef uint64_t word
    if <size_t>n * n < <size_t>room // 32:
        for i in range(1, n):
            item, j = items[i], i
            while j and items[j - 1] > item:
                items[j] = items[j - 1]
                j -= 1
            items[j] = item
        return 0
    mark = arena.top
    cdef const uint64_t* bits = as_bits(items, n, room, arena)
    for i in range((room + 63) // 64):
        word = bits[i]
        while word:
            items[0] = 64 * i + lowest_bit(word)
            items, word = items + 1, word & (word - 1)
    arena.top = mark
    return 0


cdef inline Point leader_of(Point* leaders, Point point) noexcept nogil:
    while leaders[point] != point:
        leaders[point] = leaders[leaders[point]]
        point = leaders[point]
    return point


cdef void join_orbits(Point* leaders, const Point* symmetry, int points) noexcept nogil:
    cdef Point point
    for point in range(points):
        if symmetry[point] != point:
            leaders[leader_of(leaders, point)] = leader_of(leaders, symmetry[point])


@cython.final
cdef class Forms:
    def __init__(self, Walker walker, Traits experiments, cells, order):
        """The last of the walker's points are the experiments' traits, their padding, and the
        values of the state's cells that move. The int32 array has a row for each such Cell."""
        self.walker, self.secrets, self.experiments = walker, walker.traits, experiments
        self.offset, self.points, self.order = walker.coloured, walker.points, order
        by_point = cells[np.searchsorted(cells[:, 1], np.arange(self.points), "right") - 1] if len(cells) else cells
        self.arrays, self.moved_cells = (cells, by_point), len(cells)
        self.cells, self.cell_at = <Cell*>address(cells), <Cell*>address(by_point)

    cdef const Point* normal_form(self, const int32_t* secrets, int n, int32_t* image,
                                  Arena arena) except NULL nogil:
        """Write the set's image under a symmetry, ascending, and return that symmetry."""
        cdef Walk walk
        cdef int i
        cdef Point* symmetry = <Point*>arena.take(self.points * sizeof(Point))
        mark = arena.top
        self.walker.begin(&walk, secrets, n, arena)
        self.walker.descend(&walk)
        for i in range(self.points):
            symmetry[walk.frame[i]] = i
        self.secrets.images(secrets, n, symmetry, walk.sums, image)
        sort_distinct(image, n, self.secrets.items, arena)
        arena.top = mark
        return symmetry

    cdef const Point* inverse(self, const Point* symmetry, Arena arena) except NULL nogil:
        cdef Point* back = <Point*>arena.take(self.points * sizeof(Point))
        cdef int i
        for i in range(self.points):
            back[symmetry[i]] = i
        return back

    cdef int factor(self, const Point* symmetry, int32_t* steps, Arena arena) except -1 nogil:
        """Write the steps that, done from last to first, take the secrets back from where a symmetry
        takes them. Returns how many there are: one for each level at most."""
        mark = arena.top
        cdef const Point* wanted = self.inverse(symmetry, arena)
        cdef Point* frame = <Point*>arena.take(2 * self.points * sizeof(Point))
        cdef const Point* targets = self.walker.targets
        cdef int level, step, first, count = 0
        memcpy(frame, self.walker.identity, self.points * sizeof(Point))
        for level in range(self.walker.levels):
            first = self.walker.first_step[level]
            for step in range(first + 1, self.walker.first_step[level + 1]):
                if frame[targets[step]] == wanted[targets[first]]:
                    self.walker.follow(frame, step, frame + self.points)
                    steps[count], count = step, count + 1
                    break
        arena.top = mark
        return count

    cdef int32_t experiment_under(self, const Point* symmetry, int32_t experiment) noexcept nogil:
        return self.experiments.image(experiment, symmetry, self.offset)

    cdef void move_state(self, const Point* symmetry, const int32_t* state, int32_t* image) noexcept nogil:
        """`image` must start as a copy of the state."""
        cdef int point
        for cell in self.cells[: self.moved_cells]:
            point = symmetry[cell.first + state[cell.number]]
            image[self.cell_at[point].number] = point - self.cell_at[point].first

    cdef Own* own_symmetry(self, const int32_t* secrets, int n, int checked, const int32_t* state,
                           const int32_t* ids, int count, Arena arena) except? NULL nogil:
        """Symmetries that keep these secrets, the state, and the ascending `ids` unless NULL; or NULL.
        Only the first `checked` secrets are followed, which the caller knows to be enough.

        They show as ties in the walk. From the last level up, each tied point that is not yet
        known to be like the one taken is tried.
        """
        cdef Walk walk
        cdef int level, step, lowest, steps = self.walker.first_step[self.walker.levels]
        cdef const Point* found
        cdef Point taken, point
        self.walker.begin(&walk, secrets, n, arena)
        walk.tied = <int32_t*>memset(arena.take(steps * 4), 255, steps * 4)
        self.walker.descend(&walk)
        cdef const Point* back = self.inverse(walk.frame, arena)
        cdef Position position = Position(secrets, checked, NULL, state, ids, count)
        cdef Point* leaders = <Point*>memcpy(arena.take(self.offset * sizeof(Point)),
                                             self.walker.identity, self.offset * sizeof(Point))
        cdef Own* own = <Own*>arena.take(sizeof(Own))
        own[0] = Own(0, <const Point**>arena.take(self.offset * sizeof(void*)), NULL)
        for level in range(self.walker.levels - 1, -1, -1):
            taken = walk.frame[self.walker.targets[self.walker.first_step[level]]]
            while True:
                # The lowest first: swaps of neighbours are the ones that `is_first` needs.
                lowest = -1
                for step in range(self.walker.first_step[level], self.walker.first_step[level + 1]):
                    if (walk.tied[step] >= 0 and (lowest < 0 or walk.tied[step] < walk.tied[lowest])
                            and leader_of(leaders, walk.tied[step]) != leader_of(leaders, taken)):
                        lowest = step
                if lowest < 0:
                    break
                point, walk.tied[lowest] = walk.tied[lowest], -1
                if position.members == NULL:
                    position.members = as_bits(secrets, n, self.secrets.items, arena)
                found = self.exchange(&walk, back, level, point, &position, arena)
                if found != NULL:
                    own.symmetries[own.count] = found
                    own.count += 1
                    join_orbits(leaders, found, self.offset)
        if own.count == 0:
            return NULL
        self.find_movers(own, arena)
        return own

    cdef const Point* exchange(self, const Walk* walk, const Point* back, int level, Point point,
                               const Position* position, Arena arena) except? NULL nogil:
        """A symmetry of the position that maps the point taken at a level to another, or NULL.

        First the chain's own step is tried, which is often a swap; then a walk by the other point.
        """
        cdef Walk other
        cdef int i, attempt, step = self.walker.first_step[level]
        before = arena.top
        cdef Point* symmetry = <Point*>arena.take(self.points * sizeof(Point))
        mark = arena.top
        self.walker.begin(&other, walk.secrets, walk.n, arena)
        while self.walker.targets[step] != back[point]:
            step += 1
        for attempt in range(2):
            if attempt == 0:
                memcpy(other.frame, walk.frame, self.points * sizeof(Point))
                self.walker.follow(other.frame, step, other.spare)
            else:
                other.detour_level, other.detour = level, point
                self.walker.descend(&other)
            for i in range(self.points):
                symmetry[i] = other.frame[back[i]]
            if self.keeps(symmetry, position):
                arena.top = mark
                return symmetry
        arena.top = before
        return NULL

    cdef bint keeps(self, const Point* symmetry, const Position* position) noexcept nogil:
        cdef int i, image
        for cell in self.cells[: self.moved_cells]:
            image = symmetry[cell.first + position.state[cell.number]]
            if position.state[self.cell_at[image].number] != image - self.cell_at[image].first:
                return False
        for i in range(position.n):
            image = self.secrets.image(position.secrets[i], symmetry, 0)
            if not position.members[image >> 6] >> (image & 63) & 1:
                return False
        for i in range(position.count if position.ids != NULL else 0):
            image = self.experiments.image(position.ids[i], symmetry, self.offset)
            if not contains(position.ids, position.count, image):
                return False
        return True

    cdef int find_movers(self, Own* own, Arena arena) except -1 nogil:
        cdef int g, point
        own.movers = <uint64_t*>arena.zeros((self.points - self.offset) * 8)
        for g in range(own.count):
            for point in range(self.offset, self.points):
                own.movers[point - self.offset] |= <uint64_t>(own.symmetries[g][point] != point) << (g & 63)
        return 0

    cdef bint is_first(self, const Own* own, int32_t experiment) noexcept nogil:
        """False only if the symmetries map the experiment to a lower one.

        So the lowest of each orbit is always kept, here and by any other test of this kind.
        """
        cdef int32_t visited[MOST_VISITED]
        cdef const Point* traits
        cdef int done = 0, size = 1, g, i, image
        cdef uint64_t movers
        visited[0] = experiment
        while done < size:
            traits = self.experiments.of_item + <size_t>visited[done] * self.experiments.width
            movers = 0
            for i in range(self.experiments.width):
                movers |= own.movers[traits[i]]
            while movers:
                g, movers = lowest_bit(movers), movers & (movers - 1)
                while g < own.count:
                    image = self.experiments.image(visited[done], own.symmetries[g], self.offset)
                    if image < experiment:
                        return False
                    for i in range(size):
                        if visited[i] == image:
                            break
                    else:
                        if size < MOST_VISITED:
                            visited[size] = image
                            size += 1
                    g += 64
            done += 1
        return True

    def form(self, members):
        """The normal form of ascending secrets, and the symmetry that takes them there."""
        cdef Arena arena = Arena()
        image = np.empty(len(members), np.int32)
        cdef const Point* symmetry = self.normal_form(<int32_t*>address(members), len(members),
                                                      <int32_t*>address(image), arena)
        return image, as_array(symmetry, self.points)

    def stabilisers(self, members, state, ids=None):
        """Some symmetries that keep the position, and the available experiments if given."""
        cdef Arena arena = Arena()
        cells = np.array(state, np.int32)
        cdef Own* own = self.own_symmetry(<int32_t*>address(members), len(members), len(members),
                                          <int32_t*>address(cells), <int32_t*>address(ids), 0 if ids is None else len(ids), arena)
        return [as_array(own.symmetries[g], self.points) for g in range(own.count if own else 0)]

    def firsts(self, members, state):
        """The experiments that `is_first` keeps for this position."""
        cdef Arena arena = Arena()
        cells = np.array(state, np.int32)
        cdef Own* own = self.own_symmetry(<int32_t*>address(members), len(members), len(members),
                                          <int32_t*>address(cells), NULL, 0, arena)
        cdef int count = self.experiments.items
        return np.array([e for e in range(count) if own == NULL or self.is_first(own, e)], np.int32)

    def secrets_under(self, symmetry):
        return images_of(self.secrets, <Point*>address(symmetry), 0)

    def experiments_under(self, symmetry):
        return images_of(self.experiments, <Point*>address(symmetry), self.offset)

    def state_under(self, symmetry, state):
        cells, image = np.array(state, np.int32), np.array(state, np.int32)
        self.move_state(<Point*>address(symmetry), <int32_t*>address(cells), <int32_t*>address(image))
        return tuple(image.tolist())

    def steps(self):
        """The symmetries that all others are products of. The first of each level moves nothing."""
        cdef Arena arena = Arena()
        cdef Point* spare = <Point*>arena.take(self.points * sizeof(Point))
        steps = [as_array(self.walker.identity, self.points)
                 for _ in range(self.walker.first_step[self.walker.levels])]
        for number, step in enumerate(steps):
            self.walker.follow(<Point*>address(step), number, spare)
        return steps

    def factors(self, symmetry):
        """The numbers of the steps that undo a symmetry, as `factor` finds them."""
        cdef Arena arena = Arena()
        cdef int32_t* steps = <int32_t*>arena.take(self.walker.levels * 4)
        return [steps[i] for i in range(self.factor(<Point*>address(symmetry), steps, arena))]


cdef as_array(const Point* symmetry, int points):
    array = np.empty(points, np.uint16)
    memcpy(address(array), symmetry, points * sizeof(Point))
    return array


cdef images_of(Traits traits, const Point* symmetry, int offset):
    images = np.empty(traits.items, np.int32)
    cdef int32_t* image = <int32_t*>address(images)
    cdef int item
    for item in range(traits.items):
        image[item] = traits.image(item, symmetry, offset)
    return images

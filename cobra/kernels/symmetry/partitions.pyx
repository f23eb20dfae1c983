"""Reads a stored outcome table as partitions of the secrets, whatever their parts are called."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from cobra.kernels.base.arena cimport address
from cobra.kernels.symmetry.traits cimport Point, Traits
from cobra.kernels.tables.table cimport label_at

import numpy as np


@cython.final
cdef class Partitions:
    cdef readonly object rows, colours
    cdef const uint8_t* cells
    cdef size_t stride, secrets, experiments, labels
    cdef bint wide

    def __init__(self, rows, colours):
        """`rows` has each secret's labels, as bytes or int32.

        `colours[experiment, label]` is an int64 for all else that a symmetry must keep of a part.
        """
        self.rows, self.colours = rows, colours
        self.cells, self.stride = <uint8_t*>address(rows), rows.strides[0]
        self.secrets, self.wide = len(rows), rows.itemsize > 1
        self.experiments, self.labels = colours.shape

    def weigh(self, Traits traits, weights, size_t start, size_t stop):
        """For each trait, experiment from `start` to `stop`, and label: the sum of the uint64
        `weights` of the secrets with that trait and label. With no traits, that of all secrets."""
        cdef Point count = 1 if traits is None else traits.count, only = 0
        cdef size_t width = 1 if traits is None else traits.width, secret, i, lane
        cdef size_t lanes = stop - start, labels = self.labels
        cdef const Point* own = &only
        sums = np.zeros((count, lanes, labels), np.uint64)
        cdef uint64_t* first = <uint64_t*>address(sums)
        cdef const uint64_t* weight = <uint64_t*>address(weights)
        cdef const uint8_t* row
        cdef uint64_t* out
        cdef uint64_t amount
        cdef bint wide = self.wide
        with nogil:
            for secret in range(self.secrets):
                row = self.cells + secret * self.stride + start * (4 if wide else 1)
                amount = weight[secret]
                if traits is not None:
                    own = traits.of_item + secret * width
                for i in range(width):
                    out = first + own[i] * lanes * labels
                    for lane in range(lanes if own[i] != count else 0):
                        out[lane * labels + label_at(row, lane, wide)] += amount
        return sums

    def labels_under(self, secret_images, experiment_images):
        """By experiment and label, the label of the part's image, or -1 for an empty part. None
        unless these two permutations take every part to a part of the same colour.

        It is enough that each part lands within one: an experiment then has no more parts than
        the one before it in its cycle, so all have as many.
        """
        renamed = np.full((self.experiments, self.labels), -1, np.int32)
        cdef int32_t* name = <int32_t*>address(renamed)
        cdef const int32_t* secret_to = <int32_t*>address(secret_images)
        cdef const int32_t* experiment_to = <int32_t*>address(experiment_images)
        cdef const int64_t* colour = <int64_t*>address(self.colours)
        cdef const uint8_t* row
        cdef const uint8_t* other
        cdef size_t secret, lane, part, labels = self.labels
        cdef int32_t label
        cdef bint wide = self.wide
        for secret in range(self.secrets):
            row = self.cells + secret * self.stride
            other = self.cells + secret_to[secret] * self.stride
            for lane in range(self.experiments):
                part = lane * labels + label_at(row, lane, wide)
                label = label_at(other, experiment_to[lane], wide)
                if name[part] != label:
                    if name[part] >= 0 or colour[part] != colour[experiment_to[lane] * labels + label]:
                        return None
                    name[part] = label
        return renamed

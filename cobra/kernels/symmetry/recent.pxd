cimport cython
from libc.stdint cimport int32_t, uint8_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.symmetry.forms cimport Forms
from cobra.kernels.symmetry.traits cimport Point


@cython.final
cdef class RecentForms:
    cdef Forms forms
    cdef Arena memory
    cdef uint8_t* slots
    cdef size_t count, size

    cdef const Point* normal_form(self, const int32_t* secrets, int n, int32_t* image,
                                  Arena arena) except NULL nogil

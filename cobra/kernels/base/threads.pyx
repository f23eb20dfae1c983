"""Starts threads with deep stacks. Python can do so only by a setting of the whole process."""

from cpython.ref cimport Py_DECREF, Py_INCREF

cdef extern from "base/system.h" nogil:
    ctypedef size_t ThreadResult
    bint start_detached(ThreadResult (*)(void*) noexcept nogil, void*, size_t)


cdef ThreadResult enter(void* given) noexcept with gil:
    task = <object>given
    Py_DECREF(task)
    task()
    return 0


def start_thread(task, size_t stack_bytes):
    """Call `task`, which must raise nothing, on a thread that nobody joins."""
    Py_INCREF(task)
    if not start_detached(enter, <void*>task, stack_bytes):
        Py_DECREF(task)
        raise MemoryError

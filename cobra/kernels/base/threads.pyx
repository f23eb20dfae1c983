"""Starts threads with deep stacks. Python can do so only by a setting of the whole process."""

from cpython.ref cimport Py_DECREF, Py_INCREF

cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_attr_t:
        pass
    ctypedef struct pthread_t:
        pass
    int PTHREAD_CREATE_DETACHED
    int pthread_attr_init(pthread_attr_t*)
    int pthread_attr_destroy(pthread_attr_t*)
    int pthread_attr_setstacksize(pthread_attr_t*, size_t)
    int pthread_attr_setdetachstate(pthread_attr_t*, int)
    int pthread_create(pthread_t*, const pthread_attr_t*, void* (*)(void*) noexcept nogil, void*)


cdef void* enter(void* given) noexcept with gil:
    task = <object>given
    Py_DECREF(task)
    task()
    return NULL


def start_thread(task, size_t stack_bytes):
    """Call `task`, which must raise nothing, on a thread that nobody joins."""
    cdef pthread_attr_t how
    cdef pthread_t thread
    if pthread_attr_init(&how):
        raise MemoryError
    Py_INCREF(task)
    cdef bint failed = (pthread_attr_setstacksize(&how, stack_bytes)
                        or pthread_attr_setdetachstate(&how, PTHREAD_CREATE_DETACHED)
                        or pthread_create(&thread, &how, enter, <void*>task))
    pthread_attr_destroy(&how)
    if failed:
        Py_DECREF(task)
        raise MemoryError

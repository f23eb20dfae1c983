from libc.stdint cimport int32_t

cdef extern from * nogil:
    """
    #include "base/system.h"
    static inline void cobra_lock(int32_t *lock) {
        for (int spins = 0; __atomic_exchange_n(lock, 1, __ATOMIC_ACQUIRE); spins++)
            if (spins > 200) yield_thread();
    }
    #define cobra_unlock(lock) __atomic_store_n(lock, 0, __ATOMIC_RELEASE)
    #define cobra_add(counter, amount) __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED)
    #define cobra_peek(counter) __atomic_load_n(counter, __ATOMIC_RELAXED)
    """
    void lock "cobra_lock"(int32_t*)
    void unlock "cobra_unlock"(int32_t*)
    int32_t add "cobra_add"(int32_t*, int32_t)
    int32_t peek "cobra_peek"(const int32_t*)

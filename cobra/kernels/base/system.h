/* All that the kernels ask of the operating system. */
#ifndef COBRA_SYSTEM_H
#define COBRA_SYSTEM_H
#include <stddef.h>

#ifdef _WIN32
#include <process.h>
/* windows.h is slow to read, and takes common words for its macros. */
__declspec(dllimport) int __stdcall SwitchToThread(void);
__declspec(dllimport) int __stdcall CloseHandle(void *);

/* A stack takes memory only as it grows. */
#define RESERVE_ONLY 0x10000

typedef unsigned ThreadResult;
#define yield_thread SwitchToThread

static inline int start_detached(ThreadResult (*enter)(void *), void *argument, size_t stack_bytes)
{
    void *thread = (void *)_beginthreadex(NULL, stack_bytes, enter, argument, RESERVE_ONLY, NULL);
    if (thread) CloseHandle(thread);
    return thread != NULL;
}
#else
#include <pthread.h>
#include <sched.h>

typedef void *ThreadResult;
#define yield_thread sched_yield

static inline int start_detached(ThreadResult (*enter)(void *), void *argument, size_t stack_bytes)
{
    pthread_attr_t how;
    pthread_t thread;
    if (pthread_attr_init(&how)) return 0;
    int started = !pthread_attr_setstacksize(&how, stack_bytes)
                  && !pthread_attr_setdetachstate(&how, PTHREAD_CREATE_DETACHED)
                  && !pthread_create(&thread, &how, enter, argument);
    pthread_attr_destroy(&how);
    return started;
}
#endif

#endif

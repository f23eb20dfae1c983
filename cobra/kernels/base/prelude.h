/* Read ahead of every module. Most of what Cython writes handles Python's objects, outside the inner
   loops. Made short rather than fast, it compiles in half the time. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#undef Py_DECREF
#undef Py_XDECREF
#define Py_DECREF(object) Py_DecRef((PyObject *)(object))
#define Py_XDECREF(object) Py_DecRef((PyObject *)(object))

/* Cython shares its types of functions and generators with other packages, such as pandas, so no
   setting here may change those. */
#define CYTHON_UNPACK_METHODS 0
#define CYTHON_USE_PYLONG_INTERNALS 0
#define CYTHON_USE_UNICODE_INTERNALS 0

/* Marks what runs once, when the module is imported. */
#ifdef __clang__
#define CYTHON_SMALL_CODE __attribute__((cold, optnone))
#else
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
#endif

cimport cython

from ckf_gait_ros.core.streams._reading cimport RawSample, Stage

cdef class Retimer(Stage):
    cdef readonly object period_ns
    cdef Stage _following
    cdef object _findings, _stamps, _last_ns
    cdef bint _stamp_is_first, _uneven
    cdef long long _surprises
    cdef list _pending

    @cython.locals(step=cython.longlong, period=cython.longlong)
    cdef take(self, RawSample sample)
    @cython.locals(sample=RawSample)
    cdef _release(self, count, end_ns)

cdef class Retimer:
    cdef readonly object period_ns
    cdef object _findings, _emit, _stamps, _last_ns
    cdef bint _stamp_is_first, _uneven
    cdef tuple _expected
    cdef long long _surprises
    cdef list _pending

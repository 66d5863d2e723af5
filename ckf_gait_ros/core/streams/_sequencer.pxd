cdef class Sequencer:
    cdef public object period_ns, newest_ns
    cdef object _findings, _emit, _jump, _max_gap_ns, _mode, _driver_ns, _repeated_since_ns
    cdef object _wait_ns, _last
    cdef bint _on_arrival_time, _switched
    cdef long long _repeats, _advances, _orderly
    cdef list _waiting, _strays

    cpdef push(self, sample, received_ns)

cimport cython

cdef class Strides:
    cdef readonly object speed_m_s
    cdef object _history, _stamp_ns, _edges, _landed_ns, _pause_ns
    cdef list _contact_ns, _toe_off_ns
    cdef dict _speeds

    cpdef tuple measure(self, now_ns, angles, pose, phase, contacts)

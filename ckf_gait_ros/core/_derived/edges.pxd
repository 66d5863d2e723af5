cdef class ContactEdges:
    cdef readonly object on_ground
    cdef list _changed_ns
    cdef object _last_ns

    cpdef continues(self, now_ns)
    cpdef list update(self, contacts, now_ns)

from ckf_gait_ros.core.coupled._kalman cimport Kalman

cdef class Block:
    cdef readonly object aid

    cpdef void copy(self, Block other)
    cpdef void anchor(self, Kalman kalman, int at_heading)
    cpdef void predict(self, Kalman kalman)
    cpdef void add_noise(self, Kalman kalman)
    cpdef void correct(self, Kalman kalman)

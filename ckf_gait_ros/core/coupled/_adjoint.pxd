cimport cython

from ckf_gait_ros.core.coupled._kalman cimport Kalman, Step
from ckf_gait_ros.core.coupled._state.skeleton cimport Skeleton

cdef class Record:
    cdef Step step
    cdef Skeleton skeleton
    cdef double[:, ::1] probe, adjoint
    cdef double[::1] variance

    cpdef void take(self, Skeleton skeleton)

@cython.final
cdef class Backward:
    cdef Kalman _scratch
    cdef double[::1] _adjoint, _vector, _product

    cpdef void through(self, Record record, bint wanted)
    @cython.locals(innovation=double)
    cdef void _unmeasure(self, Step step, int row)
    @cython.locals(total=double)
    cdef double _multiply(self)

cdef class Forward:
    cdef readonly Skeleton skeleton
    cdef readonly double knee_correction

    cpdef restart(self, Record record, covariance)
    @cython.locals(shared=double)
    cpdef void advance(self, Record record)
    cpdef stddevs(self, Record record, apart_rad)
    cdef void _restore(self, Record record)

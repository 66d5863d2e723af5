cimport cython

from ckf_gait_ros.core.coupled cimport _kalman, _leg, _sensor, _skeleton

cdef class Record:
    cdef _kalman.Step step
    cdef _sensor.Sensor pelvis, left, right
    cdef double[8][72] probe
    cdef double[8] variance, explained
    cdef readonly double[72] after
    cdef double[72] before

    cpdef void take(self, _skeleton.Skeleton skeleton)

@cython.final
cdef class Backward:
    cdef _kalman.Kalman _scratch
    cdef double[72] _adjoint, _vector, _product

    cpdef void through(self, Record record, bint wanted)
    @cython.locals(pull=double)
    cdef void _unmeasure(self, _kalman.Step step, int row)
    @cython.locals(total=double)
    cdef double _multiply(self)

cdef class Forward:
    cdef readonly _skeleton.Skeleton skeleton
    cdef readonly double knee_correction
    cdef _kalman.Kalman _scratch

    cpdef restart(self, Record record, error)
    @cython.locals(shared=double)
    cpdef void advance(self, Record record)
    cpdef stddevs(self, Record record)
    cdef void _restore(self, Record record)

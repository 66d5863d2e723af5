cimport cython
from libc cimport math

cdef double _HIP_EXTENSION, _HIP_FLEXION, _ADDUCTION, _ROTATION, _KNEE_SLACK, _KNEE_FLEXION

@cython.locals(
    total=double, flexion=double, adduction=double, rotation=double, knee=double,
    rate=double, stddev=double,
)
cpdef objection(tuple angles, tuple rates, tuple stddevs, double knee_min, double max_stddev)

cimport cython
from libc cimport math

from ckf_gait_ros.core._signals.displacement cimport Displacement, likely_speed
from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._signals.tilt cimport ImuSignals
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport quat, vec3

cdef long _PER_SENSOR, _SUMS, _HEIGHT, _BODY, _WAY
cdef double _FADE_S

@cython.final
cdef class Features:
    cdef readonly double[76] values
    cdef double[24] _sums
    cdef double[9] _fading
    cdef double _summed_s, _due_s
    cdef vec3 _lever, _usual_arm
    cdef Displacement _way
    cdef bint _has_arm
    cdef quat _pelvis, _left, _right, _turned

    cpdef quat mounting(self, int sensor)
    cpdef bint add(self, Frame frame)
    cdef void _write_hips(self, Frame frame)
    cdef void _clear(self)
    @cython.locals(at=long)
    cdef void _sum(self, int sensor, ImuSignals signal, double dt)
    @cython.locals(at=long)
    cdef vec3 _faded(self, int sensor)
    @cython.locals(at=long, sums=long, rate=vec3, acc=vec3)
    cdef void _write(self, int sensor, ImuSignals signal)
    cdef void _write_vector(self, int at, vec3 vector, double gain)

cpdef vec3 level(vec3 up, vec3 vector)
cdef double _squash(double value)

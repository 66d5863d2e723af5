cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core.streams cimport _units

cdef long _MOST_IN_A_ROW, _TOLD
cdef double _ISOLATED, _BEYOND, _PEAK_S, _FAR_BEYOND, _WEIGHTLESS_M_S2

@cython.final
cdef class _Steps:
    cdef double _large, _small, _step, _peak
    cdef vec3 last

    cdef void accept(self, double dt, vec3 reading)
    cdef bint leaps(self, vec3 reading)
    cdef bint is_calm(self, vec3 reading)
    cdef bint returns(self, vec3 wild, vec3 reading)

@cython.final
cdef class Outliers:
    cdef object _findings, _emit, _last_ns
    cdef _units.Units _scales
    cdef _Steps _acc, _gyr
    cdef list _held
    cdef long long _count, _seen

    cdef vec3 _force(self, sample)
    cdef vec3 _rate(self, sample)
    cdef bint _leaps(self, sample) except -1
    @cython.locals(back=bint)
    cdef bint _returns(self, sample) except -1
    cdef _release(self)
    @cython.locals(dt=double)
    cdef _accept(self, sample)

cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._math.vector cimport vec3
from ckf_gait_ros.core._signals cimport gravity
from ckf_gait_ros.core.streams cimport _units
from ckf_gait_ros.core.streams._reading cimport RawSample, Stage

cdef long _MOST_IN_A_ROW, _TOLD
cdef double _ISOLATED, _BEYOND, _PEAK_S, _FAR_BEYOND

@cython.final
cdef class _Steps:
    cdef double _large, _small, _step, _peak
    cdef vec3 last

    @cython.locals(step=double)
    cdef void accept(self, double dt, vec3 reading)
    @cython.locals(least=double)
    cdef bint leaps(self, vec3 reading)
    cdef bint is_calm(self, vec3 reading)
    cdef bint returns(self, vec3 wild, vec3 reading)

cdef class Outliers(Stage):
    cdef Stage _following
    cdef object _findings, _last_ns
    cdef _units.Units _scales
    cdef _Steps _acc, _gyr
    cdef list _held
    cdef long long _count, _seen

    cdef take(self, RawSample sample)
    cdef vec3 _force(self, RawSample sample)
    cdef vec3 _rate(self, RawSample sample)
    cdef bint _leaps(self, RawSample sample) except -1
    @cython.locals(back=bint)
    cdef bint _returns(self, RawSample sample) except -1
    cdef _release(self)
    @cython.locals(dt=double)
    cdef _accept(self, RawSample sample)

cimport cython

from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._derived.edges cimport ContactEdges
from ckf_gait_ros.core._derived.leg_phase cimport LegPhase

cdef double _OVERDUE, _SWEEP_FROM, _SWEEP_SPAN, _SWEEP_S, _HALT_S, _USUAL_FACTOR
cdef double _TURNING_RAD_S

cdef class Phase:
    cdef LegPhase _left, _right
    cdef ContactEdges _edges
    cdef object _epoch, _first_ns
    cdef list _sweeps, _usual_sweeps, _times
    cdef double _now, _cycle_s, _double_s
    cdef int _known
    cdef bint _walking

    @cython.locals(now=double, dt=double, since_s=double, left_down=bint, right_down=bint, halted=bint)
    cpdef tuple update(self, frame, contacts)
    @cython.locals(left=LegPhase, right=LegPhase, left_down=bint, right_down=bint)
    cpdef tuple progress(self)
    @cython.locals(done=double)
    cdef void _follow_swing(self, int side, LegPhase own, LegPhase other, samples, double dt)

cdef double _tilting(sample)

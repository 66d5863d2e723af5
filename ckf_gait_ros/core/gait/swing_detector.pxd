cimport cython

from ckf_gait_ros.core.gait._foot cimport Foot

cdef class SwingDetector:
    cdef object _parameters, _calibration, _first_ns, _last_ns, _on_ground, _changed_ns
    cdef list _feet

    @cython.locals(left=Foot, right=Foot, now=double, dt=double)
    cpdef tuple update(self, frame)

from ckf_gait_ros.core._frame cimport Frame

cdef class Dynamics:
    cdef double _left, _mass_kg, _carried

    cpdef update(self, Frame frame, double ankle_height_m)

cimport cython

from ckf_gait_ros.core._frame cimport Frame
from ckf_gait_ros.core._math cimport vector as vec
from ckf_gait_ros.core._signals.tilt cimport ImuSignals

@cython.locals(last=Frame, one=Frame, frame=Frame, span_s=double, mean_s=double)
cpdef tuple merged(list frames, double late_s)
@cython.locals(frame=Frame, mean=ImuSignals, each=ImuSignals, share=double)
cdef ImuSignals _mean(list frames, int sensor)

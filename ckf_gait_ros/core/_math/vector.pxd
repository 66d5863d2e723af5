from libc cimport math

ctypedef (double, double, double) vec3
ctypedef (double, double, double, double) quat

cpdef vec3 basis(int axis)
cpdef vec3 add(vec3 a, vec3 b)
cpdef vec3 sub(vec3 a, vec3 b)
cpdef vec3 scale(vec3 a, double k)
cpdef vec3 add_scaled(vec3 a, vec3 b, double k)
cpdef vec3 toward(vec3 a, vec3 b, double share)
cpdef double dot(vec3 a, vec3 b)
cpdef vec3 cross(vec3 a, vec3 b)
cpdef double norm(vec3 a)
cpdef vec3 unit(vec3 a)
cpdef quat conjugate(quat q)
cpdef quat normalized(quat q)
cpdef quat multiply(quat p, quat q)
cpdef vec3 rotate(quat q, vec3 a)
cpdef vec3 unrotate(quat q, vec3 a)
cpdef vec3 x_axis(quat q)
cpdef vec3 y_axis(quat q)
cpdef vec3 z_axis(quat q)
cpdef quat from_rotation_vector(vec3 a)
cpdef vec3 to_rotation_vector(quat q)
cpdef quat from_axes(vec3 x, vec3 y, vec3 z)
cpdef quat from_z_and_y(vec3 z, vec3 near_y)
cpdef quat between(vec3 a, vec3 b)
cpdef vec3 euler_yxz(quat parent, quat child)

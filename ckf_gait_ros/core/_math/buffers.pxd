cdef class Buffers:
    cdef readonly dict arrays

    cdef double* vector(self, name, long length)
    cdef int* indices(self, name, long length)
    cdef double** matrix(self, name, long rows, long columns)

cdef size_t _address(array)

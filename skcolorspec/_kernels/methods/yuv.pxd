# U and V as in skimage.color.rgb2yuv, from the chroma R − Y and B − Y.
#
# They are those differences scaled, except that scikit-image's matrix is rounded to eight places
# and so mixes about 1e-9 of each into the other. Doubles follow it in that too.

from ..engine.block cimport real


cdef inline double u_scale() noexcept nogil:
    return 0.43601035 + 0.28886916 * 0.114 / 0.587


cdef inline double v_scale() noexcept nogil:
    return 0.61497538 + 0.51496512 * 0.299 / 0.587


cdef inline double _red_in_u() noexcept nogil:
    return 0.28886916 * 0.299 / 0.587 - 0.14714119


cdef inline double _blue_in_v() noexcept nogil:
    return 0.51496512 * 0.114 / 0.587 - 0.10001026


cdef inline void to_uv(real dr, real db, real* u, real* v) noexcept nogil:
    u[0] = <real>u_scale() * db
    v[0] = <real>v_scale() * dr
    if real is double:
        u[0] += _red_in_u() * dr
        v[0] += _blue_in_v() * db


cdef inline void from_uv(real u, real v, real* dr, real* db) noexcept nogil:
    dr[0] = <real>(1 / v_scale()) * v
    db[0] = <real>(1 / u_scale()) * u
    if real is double:
        dr[0] -= _blue_in_v() / (u_scale() * v_scale()) * u
        db[0] -= _red_in_u() / (u_scale() * v_scale()) * v

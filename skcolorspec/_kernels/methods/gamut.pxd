# Projections onto the colours of the RGB cube that have a given luminance.
# Each is written here once, and every kernel and solver uses that one.
# Plain versions: `specify_luminance` and `project_chrominance` in skcolorspec.reference.

from libc.stdint cimport uint8_t

from ..engine.block cimport BLOCK, clamp, larger, mad, real, smaller, unit
from ..engine.bytes cimport LANES, MAX_LANES, pack, unpack

# Where the luminance weights lie, with which most kernels' parameters start.
cdef enum:
    RED, GREEN, BLUE

# A rule scales chroma by (a·target + b) / (a·Y + c), where a is 0 or 1.
cdef enum:
    RULE_A, RULE_B, RULE_C

# The constants of one edge, which `describe_edges` explains, and where those of each edge start.
cdef enum:
    W_E, W_I, W_J, INVERSE_W_E, INVERSE_W_I, SLOPE_M, COST_A, COST_B
    EDGE
    GREEN_EDGE = EDGE
    BLUE_EDGE = 2 * EDGE
    ALL_EDGES = 3 * EDGE


cdef inline real luma(real r, real g, real b, real wr, real wb) noexcept nogil:
    """Luminance, in a form that is exact for grey."""
    return mad(wb, b - g, mad(wr, r - g, g))


cdef inline real _max_chroma_scale(real y, real white, real dr, real dg, real db) noexcept nogil:
    """The largest t for which y + t·d stays in the cube (Pierre 2015, Algorithm 1).

    `y` lies in [0, white] and d has no luminance, so every t gives the same luminance and hue.
    """
    cdef real above = larger(larger(dr, dg), db), below = smaller(smaller(dr, dg), db)
    # The smaller of (white − y) / above and y / −below, for one division.
    return y * (white - y) / larger(larger(above * y, below * (y - white)), <real>1e-30)


cdef inline void _store(real* rgb, real y, real dr, real dg, real db, real t) noexcept nogil:
    rgb[0] = unit(mad(t, dr, y))
    rgb[BLOCK] = unit(mad(t, dg, y))
    rgb[2 * BLOCK] = unit(mad(t, db, y))


cdef inline void fit_chroma(
    real* rgb, real y, real dr, real dg, real db, real limit
) noexcept nogil:
    """Store y + t·d for the largest t ≤ limit that stays in the cube."""
    _store(rgb, y, dr, dg, db, smaller(_max_chroma_scale(y, <real>1, dr, dg, db), limit))


cdef inline void fit_gamut(real* rgb, real r, real g, real b, real wr, real wb) noexcept nogil:
    """Store a colour, giving up chroma if it lies outside the cube."""
    cdef real y = luma(r, g, b, wr, wb)
    fit_chroma(rgb, unit(y), r - y, g - y, b - y, <real>1)


cdef inline void describe_edges(real* k, const double* w, const double* metric) noexcept nogil:
    """Fill the constants for `nearest`, under the distance Σ metric[c]·Δc².

    Edge e fixes channel e. On the luminance plane its other channels i and j are tied by
    w[e]·Δe + w[i]·Δi + w[j]·Δj = 0, so the squared distance is A·Δe² + B·(Δi − m·Δe)².
    """
    cdef int e, i, j
    cdef double curvature, cross
    for e in range(3):
        i = (e + 1) % 3
        j = (e + 2) % 3
        curvature = metric[i] + metric[j] * (w[i] / w[j]) ** 2
        cross = metric[j] * w[e] * w[i] / w[j] ** 2
        k[EDGE * e + W_E] = <real>w[e]
        k[EDGE * e + W_I] = <real>w[i]
        k[EDGE * e + W_J] = <real>w[j]
        k[EDGE * e + INVERSE_W_E] = <real>(1 / w[e])
        k[EDGE * e + INVERSE_W_I] = <real>(1 / w[i])
        k[EDGE * e + SLOPE_M] = <real>(-cross / curvature)
        k[EDGE * e + COST_A] = <real>(metric[e] + metric[j] * (w[e] / w[j]) ** 2
                                      - cross * cross / curvature)
        k[EDGE * e + COST_B] = <real>curvature


cdef inline real _onto_edge(
    const real* k, real y, real e, real i, real* de, real* di
) noexcept nogil:
    """Move to the nearest point of the edge that channel e violates; return the distance²."""
    # Clamping e to what the plane allows, not only to [0, 1], keeps the edge from being empty.
    cdef real fixed = clamp(e, larger((y - k[W_I] - k[W_J]) * k[INVERSE_W_E], <real>0),
                            smaller(y * k[INVERSE_W_E], <real>1))
    cdef real rest = y - k[W_E] * fixed
    cdef real foot = i + k[SLOPE_M] * (fixed - e)
    cdef real end = clamp(foot, larger((rest - k[W_J]) * k[INVERSE_W_I], <real>0),
                          smaller(rest * k[INVERSE_W_I], <real>1))
    de[0] = fixed - e
    di[0] = end - i
    return k[COST_A] * de[0] * de[0] + k[COST_B] * (end - foot) * (end - foot)


cdef inline void nearest(const real* k, real y, real* r, real* g, real* b) noexcept nogil:
    """Move a colour of luminance y to the nearest point of its polygon (Pierre 2017, Alg. 1).

    That point lies on an edge whose channel is out of range, and each channel can violate only
    one of its two edges, so there are three candidates and no vertices to sort.
    """
    cdef real r0, g0, g1, b1, b2, r2
    cdef real by_r = _onto_edge(k, y, r[0], g[0], &r0, &g0)
    cdef real by_g = _onto_edge(k + GREEN_EDGE, y, g[0], b[0], &g1, &b1)
    cdef real by_b = _onto_edge(k + BLUE_EDGE, y, b[0], r[0], &b2, &r2)
    cdef real r1 = -(k[W_I] * g1 + k[W_J] * b1) * k[INVERSE_W_E]
    cdef real b0 = -(k[W_E] * r0 + k[W_I] * g0) * k[BLUE_EDGE + INVERSE_W_E]
    cdef real dr = r0 if by_r <= by_g else r1
    cdef real db = b0 if by_r <= by_g else b1
    cdef real best = smaller(by_r, by_g)
    dr = dr if best <= by_b else r2
    db = db if best <= by_b else b2
    r[0] += dr
    g[0] -= (k[W_E] * dr + k[W_J] * db) * k[GREEN_EDGE + INVERSE_W_E]
    b[0] += db


cdef inline void specify_orthogonal(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, target luminance → the nearest R, G, B that has it. p: the weights."""
    cdef real[ALL_EDGES] k
    cdef double[3] euclidean = [1, 1, 1]
    cdef real wr = <real>p[RED], wg = <real>p[GREEN], wb = <real>p[BLUE]
    cdef real inverse = <real>(1 / (p[RED] * p[RED] + p[GREEN] * p[GREEN] + p[BLUE] * p[BLUE]))
    cdef real r, g, b, y, shift
    cdef Py_ssize_t i
    describe_edges(&k[0], p, euclidean)
    for i in range(n):
        y = unit(w[3 * BLOCK + i])
        shift = (y - luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)) * inverse
        r = w[i] + shift * wr
        g = w[BLOCK + i] + shift * wg
        b = w[2 * BLOCK + i] + shift * wb
        nearest(&k[0], y, &r, &g, &b)
        w[i] = unit(r)
        w[BLOCK + i] = unit(g)
        w[2 * BLOCK + i] = unit(b)


cdef inline real _chroma_limit(real y, real target, real after, real before) noexcept nogil:
    return (target + after) / larger(y + before, <real>1e-12)


cdef inline void specify_hue_safe(
    real* w, Py_ssize_t n, const double* weights, const double* rule
) noexcept nogil:
    """R, G, B, target luminance → R, G, B.

    Chroma is scaled by the `rule`, where that fits.
    """
    cdef real wr = <real>weights[RED], wb = <real>weights[BLUE]
    cdef real after = <real>rule[RULE_B], before = <real>rule[RULE_C], y, target
    cdef real fixed = after / before if rule[RULE_A] == 0 else <real>0
    cdef bint is_fixed = rule[RULE_A] == 0
    cdef Py_ssize_t i
    for i in range(n):
        y, target = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb), unit(w[3 * BLOCK + i])
        fit_chroma(w + i, target, w[i] - y, w[BLOCK + i] - y, w[2 * BLOCK + i] - y,
                   fixed if is_fixed else _chroma_limit(unit(y), target, after, before))


cdef inline void specify_hue_safe_bytes(
    const uint8_t* rgb, uint8_t* out, const float* targets, Py_ssize_t n, const double* weights,
    const double* rule
) noexcept nogil:
    """The byte form of `specify_hue_safe`. It computes in levels, and `pack` does the clamping.

    The processor overlaps the divisions of these short loops, but not those of one long loop.
    """
    cdef float[3][MAX_LANES] c
    cdef float[3][BLOCK] d
    cdef float[BLOCK] y, target, scale
    cdef float wr = weights[RED], wb = weights[BLUE], white = 255
    cdef float after = white * rule[RULE_B], before = white * rule[RULE_C]
    cdef float limit = rule[RULE_B] / rule[RULE_C] if rule[RULE_A] == 0 else 1e30
    cdef Py_ssize_t group, i, j, k
    for group in range(n // LANES):
        unpack(rgb + 3 * LANES * group, &c[0][0], MAX_LANES, 1)
        for j in range(LANES):
            i = LANES * group + j
            y[i], target[i] = luma(c[0][j], c[1][j], c[2][j], wr, wb), white * unit(targets[i])
            for k in range(3):
                d[k][i] = c[k][j] - y[i]
            scale[i] = _max_chroma_scale(target[i], white, d[0][i], d[1][i], d[2][i])
    for i in range(n if rule[RULE_A] != 0 else 0):
        scale[i] = smaller(scale[i], _chroma_limit(y[i], target[i], after, before))
    for group in range(n // LANES):
        for j in range(LANES):
            i = LANES * group + j
            for k in range(3):
                c[k][j] = mad(smaller(scale[i], limit), d[k][i], target[i])
        pack(out + 3 * LANES * group, &c[0][0], MAX_LANES, 1)


cdef inline real vivid_target(
    real r, real g, real b, real target, real wr, real wb, real rule_a, real rule_b, real rule_c
) noexcept nogil:
    """The luminance that the vivid projection gives a colour in place of its target.

    Up to the *knee*, the rule's chroma fits below white, and the target stands. Beyond it the
    gamut takes chroma, so the rest of the range is compressed, with a slope of 1 at the knee.
    """
    # A strong colour goes this part of the way from the knee to white. Below a half it keeps most
    # of its chroma, and much less would flatten the texture of a pure red.
    cdef real least_reach = 0.45
    cdef real strong = 0.25  # the chroma from which that holds; weaker colours go further
    cdef real tiny = 1e-12, one = 1, y = luma(r, g, b, wr, wb)
    cdef real above = larger(larger(larger(r, g), b) - y, tiny)
    cdef real chroma = above + larger(y - smaller(smaller(r, g), b), <real>0)
    cdef real divisor = larger(rule_a * unit(y) + rule_c, tiny)
    # From the knee to white. It is at most the room above the most colourful point of this hue.
    cdef real room = above * clamp(
        (rule_a + rule_b) / (divisor + rule_a * above), <real>0, one / chroma)
    cdef real paleness = unit(one - room * chroma / (above * strong))
    cdef real reach = least_reach + (one - least_reach) * paleness * paleness
    cdef real excess = larger(unit(target) - (one - room), <real>0)
    cdef real kept = reach * room / larger(reach * room + (one - reach) * excess, tiny)
    return unit(target) - excess * (one - kept)


cdef inline void soften_targets(
    real* w, Py_ssize_t n, const double* weights, const double* rule
) noexcept nogil:
    """R, G, B, target → R, G, B, vivid target. `specify_hue_safe` then does the rest."""
    cdef real wr = <real>weights[RED], wb = <real>weights[BLUE]
    cdef real a = <real>rule[RULE_A], b = <real>rule[RULE_B], c = <real>rule[RULE_C]
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = vivid_target(
            w[i], w[BLOCK + i], w[2 * BLOCK + i], w[3 * BLOCK + i], wr, wb, a, b, c)


cdef inline void soften_targets_bytes(
    const uint8_t* rgb, float* w, Py_ssize_t n, const double* weights, const double* rule
) noexcept nogil:
    """The byte form of `soften_targets`."""
    cdef Py_ssize_t group
    for group in range(n // LANES):
        unpack(rgb + 3 * LANES * group, w + LANES * group, BLOCK, 1.0 / 255)
    soften_targets(w, n, weights, rule)

# Packed 8-bit RGB to planes and back, with byte shuffles that compilers do not find.
# Both return how many pixels they did; the caller does the rest with the same arithmetic.

cdef extern from * nogil:
    """
    #if defined(__AVX512BW__)
    #include <immintrin.h>
    #define SKC_LANES 16
    #define SKC(operation) _mm512_##operation
    #define SKC_BITS(operation) _mm512_##operation##_si512
    typedef __m512i skc_vector;
    #define skc_permute(v, order) _mm512_permutexvar_epi32(order, v)
    #define skc_repeat(v) _mm512_broadcast_i32x4(v)
    #define skc_load(rgb) _mm512_maskz_loadu_epi32(0xfff, rgb)
    #define skc_store(rgb, v) _mm512_mask_storeu_epi32(rgb, 0xfff, v)
    #define SKC_SPARE 0
    #elif defined(__AVX2__)
    #include <immintrin.h>
    #define SKC_LANES 8
    #define SKC(operation) _mm256_##operation
    #define SKC_BITS(operation) _mm256_##operation##_si256
    typedef __m256i skc_vector;
    #define skc_permute(v, order) _mm256_permutevar8x32_epi32(v, order)
    #define skc_repeat(v) _mm256_broadcastsi128_si256(v)
    #define skc_load(rgb) _mm256_loadu_si256((const __m256i*)(rgb))
    #define skc_store(rgb, v) _mm256_storeu_si256((__m256i*)(rgb), v)
    #define SKC_SPARE 3 /* pixels that an unmasked vector reaches beyond its own */
    #endif

    #ifdef SKC_LANES
    /* Shuffles stay within 16-byte groups: the permutation puts four pixels in each. */
    static inline Py_ssize_t skc_unpack(
        const unsigned char* rgb, float* w, Py_ssize_t plane, Py_ssize_t n, float scale
    ) {
        static const int spread[16] = {0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0};
        const skc_vector order = SKC_BITS(loadu)((const skc_vector*)spread);
        const skc_vector red = skc_repeat(_mm_setr_epi32(-256, -253, -250, -247));
        Py_ssize_t i = 0;
        for (; i + SKC_LANES + SKC_SPARE <= n; i += SKC_LANES) {
            skc_vector v = skc_permute(skc_load(rgb + 3 * i), order);
            for (int c = 0; c < 3; c++) {
                skc_vector k = SKC(shuffle_epi8)(v, SKC(add_epi32)(red, SKC(set1_epi32)(c)));
                SKC(storeu_ps)(
                    w + c * plane + i, SKC(mul_ps)(SKC(cvtepi32_ps)(k), SKC(set1_ps)(scale)));
            }
        }
        return i;
    }

    static inline Py_ssize_t skc_pack(
        unsigned char* rgb, const float* w, Py_ssize_t plane, Py_ssize_t n
    ) {
        static const int gather[16] = {0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0};
        const skc_vector order = SKC_BITS(loadu)((const skc_vector*)gather);
        const skc_vector weave = skc_repeat(
            _mm_setr_epi8(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 0, 0, 0, 0));
        Py_ssize_t i = 0;
        for (; i + SKC_LANES + SKC_SPARE <= n; i += SKC_LANES) {
            skc_vector k[3], v;
            for (int c = 0; c < 3; c++) {
                k[c] = SKC(cvttps_epi32)(SKC(add_ps)(
                    SKC(mul_ps)(SKC(loadu_ps)(w + c * plane + i), SKC(set1_ps)(255.0f)),
                    SKC(set1_ps)(0.5f)));
            }
            v = SKC(packus_epi16)(SKC(packs_epi32)(k[0], k[1]), SKC(packs_epi32)(k[2], k[2]));
            v = skc_permute(SKC(shuffle_epi8)(v, weave), order);
            skc_store(rgb + 3 * i, v);
        }
        return i;
    }
    #else
    #define skc_unpack(rgb, w, plane, n, scale) 0
    #define skc_pack(rgb, w, plane, n) 0
    #endif
    """
    Py_ssize_t unpack "skc_unpack"(
        const unsigned char* rgb, float* w, Py_ssize_t plane, Py_ssize_t n, float scale
    )
    Py_ssize_t pack "skc_pack"(unsigned char* rgb, const float* w, Py_ssize_t plane, Py_ssize_t n)

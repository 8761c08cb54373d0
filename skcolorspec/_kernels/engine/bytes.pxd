# A few packed 8-bit RGB pixels to floats and back, with shuffles that compilers do not find.
#
# `unpack` and `pack` each do LANES pixels. Channel c of pixel j is planes[c * pitch + j]. With a
# small local array for `planes`, the pixels never leave the processor's registers.
# They may read and overwrite SPILL pixels beyond their own.

from libc.stdint cimport uint8_t

cdef extern from * nogil:
    """
    #ifndef SKC_BYTES
    #define SKC_BYTES
    #if defined(__AVX512BW__)
    #define SKC_LANES 16
    #define SKC(operation) _mm512_##operation
    #define SKC_BITS(operation) _mm512_##operation##_si512
    #define skc_vector __m512i
    #define skc_repeat(v) _mm512_broadcast_i32x4(v)
    #define skc_permute(v, order) _mm512_permutexvar_epi32(order, v)
    #define skc_load(rgb) _mm512_maskz_loadu_epi32(0xfff, rgb)
    #define skc_store(rgb, v) _mm512_mask_storeu_epi32(rgb, 0xfff, v)
    #elif defined(__AVX2__)
    #define SKC_LANES 8
    #define SKC(operation) _mm256_##operation
    #define SKC_BITS(operation) _mm256_##operation##_si256
    #define skc_vector __m256i
    #define skc_repeat(v) _mm256_broadcastsi128_si256(v)
    #define skc_permute(v, order) _mm256_permutevar8x32_epi32(v, order)
    #define skc_load(rgb) _mm256_loadu_si256((const __m256i*)(rgb))
    #define skc_store(rgb, v) _mm256_storeu_si256((__m256i*)(rgb), v)
    #else
    #define SKC_LANES 16
    #endif

    #if defined(SKC)
    #include <immintrin.h>
    /* The next pixels then arrive from memory while a kernel computes. */
    #define skc_prefetch(rgb) _mm_prefetch((const char*)((size_t)(rgb) + 1536), _MM_HINT_T0)

    /* Shuffles stay within 16-byte groups: the permutation puts four pixels in each. */
    static inline void skc_unpack(const uint8_t* rgb, float* planes, Py_ssize_t pitch, float k) {
        static const int spread[16] = {0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0};
        const skc_vector red = skc_repeat(_mm_setr_epi32(-256, -253, -250, -247));
        skc_vector v = skc_permute(skc_load(rgb), SKC_BITS(loadu)((const skc_vector*)spread));
        skc_prefetch(rgb);
        for (int c = 0; c < 3; c++) {
            skc_vector levels = SKC(shuffle_epi8)(v, SKC(add_epi32)(red, SKC(set1_epi32)(c)));
            SKC(storeu_ps)(
                planes + c * pitch, SKC(mul_ps)(SKC(cvtepi32_ps)(levels), SKC(set1_ps)(k)));
        }
    }

    static inline void skc_pack(uint8_t* rgb, const float* planes, Py_ssize_t pitch, float k) {
        static const int gather[16] = {0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0};
        const skc_vector weave = skc_repeat(
            _mm_setr_epi8(0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 0, 0, 0, 0));
        skc_vector levels[3], v;
        for (int c = 0; c < 3; c++)
            levels[c] = SKC(cvtps_epi32)(
                SKC(mul_ps)(SKC(loadu_ps)(planes + c * pitch), SKC(set1_ps)(k)));
        v = SKC(packus_epi16)(
            SKC(packs_epi32)(levels[0], levels[1]), SKC(packs_epi32)(levels[2], levels[2]));
        v = SKC(shuffle_epi8)(v, weave);
        skc_store(rgb, skc_permute(v, SKC_BITS(loadu)((const skc_vector*)gather)));
        skc_prefetch(rgb);
    }

    #elif defined(__aarch64__) || defined(_M_ARM64)
    #include <arm_neon.h>

    static inline void skc_unpack(const uint8_t* rgb, float* planes, Py_ssize_t pitch, float k) {
        uint8x16x3_t v = vld3q_u8(rgb);
        for (int c = 0; c < 3; c++)
            for (int half = 0; half < 2; half++) {
                uint16x8_t wide = half ? vmovl_high_u8(v.val[c]) : vmovl_u8(vget_low_u8(v.val[c]));
                float* at = planes + c * pitch + 8 * half;
                vst1q_f32(at, vmulq_n_f32(vcvtq_f32_u32(vmovl_u16(vget_low_u16(wide))), k));
                vst1q_f32(at + 4, vmulq_n_f32(vcvtq_f32_u32(vmovl_high_u16(wide)), k));
            }
    }

    static inline uint8x8_t skc_narrow(const float* at, float k) {
        return vqmovn_u16(vqmovun_high_s32(
            vqmovun_s32(vcvtnq_s32_f32(vmulq_n_f32(vld1q_f32(at), k))),
            vcvtnq_s32_f32(vmulq_n_f32(vld1q_f32(at + 4), k))));
    }

    static inline void skc_pack(uint8_t* rgb, const float* planes, Py_ssize_t pitch, float k) {
        uint8x16x3_t v;
        for (int c = 0; c < 3; c++)
            v.val[c] = vcombine_u8(
                skc_narrow(planes + c * pitch, k), skc_narrow(planes + c * pitch + 8, k));
        vst3q_u8(rgb, v);
    }

    #else
    /* Compilers shuffle floats far better than bytes, so these convert and shuffle separately. */
    static inline void skc_unpack(const uint8_t* rgb, float* planes, Py_ssize_t pitch, float k) {
        float flat[3 * SKC_LANES];
        for (int j = 0; j < 3 * SKC_LANES; j++) flat[j] = rgb[j] * k;
        for (int j = 0; j < SKC_LANES; j++)
            for (int c = 0; c < 3; c++) planes[c * pitch + j] = flat[3 * j + c];
    }

    static inline void skc_pack(uint8_t* rgb, const float* planes, Py_ssize_t pitch, float k) {
        float flat[3 * SKC_LANES];
        for (int j = 0; j < SKC_LANES; j++)
            for (int c = 0; c < 3; c++) flat[3 * j + c] = planes[c * pitch + j];
        for (int j = 0; j < 3 * SKC_LANES; j++) {
            int level = (int)((flat[j] * k + 12582912.0f) - 12582912.0f);
            rgb[j] = (uint8_t)(level < 0 ? 0 : level > 255 ? 255 : level);
        }
    }
    #endif
    #endif
    """
    enum:
        LANES "SKC_LANES"

    # The levels times `scale`.
    void unpack "skc_unpack"(const uint8_t* rgb, float* planes, Py_ssize_t pitch, float scale)
    # The values times `scale`, rounded to the nearest level from 0 to 255.
    void pack "skc_pack"(uint8_t* rgb, const float* planes, Py_ssize_t pitch, float scale)

cdef enum:
    SPILL = 3
    MAX_LANES = 16

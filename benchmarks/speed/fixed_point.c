/* The oblique `specify_luminance` of 8-bit pixels in 16-bit fixed point, for AVX2.
   Levels have 7 bits of fraction, and the one division is a table of reciprocals. */

#include <immintrin.h>
#include <stdint.h>

#define V(name) _mm256_##name

static int32_t reciprocals[4096];
static __m256i apart[3][3], together[3][3]; /* shuffles, by channel and by run of 16 bytes */

void prepare(void) {
    for (int k = 0; k < 4096; k++) reciprocals[k] = (1 << 24) / (8 * k + 4);
    for (int c = 0; c < 3; c++)
        for (int run = 0; run < 3; run++)
            for (int j = 0; j < 32; j++) {
                int from = 3 * (j % 16) + c, to = 16 * run + j % 16;
                ((int8_t *)&apart[c][run])[j] = from / 16 == run ? from % 16 : -1;
                ((int8_t *)&together[c][run])[j] = to % 3 == c ? to / 3 : -1;
            }
}

static inline __m256i ratio(__m256i room, __m256i reach) {
    __m256i inverse = V(i32gather_epi32)(reciprocals, V(srli_epi32)(reach, 3), 4);
    return V(srli_epi32)(V(mullo_epi32)(V(min_epi32)(room, reach), inverse), 9);
}

/* Sixteen pixels, whose channels and target come in the upper bytes of their lanes. */
static inline void specify(__m256i c[3], __m256i target) {
    static const uint16_t weights[3] = {19595, 38470, 7471};
    __m256i zero = V(setzero_si256)(), y = zero, d[3];
    for (int k = 0; k < 3; k++) y = V(add_epi16)(y, V(mulhi_epu16)(c[k], V(set1_epi16)(weights[k])));
    for (int k = 0; k < 3; k++) d[k] = V(sub_epi16)(V(srli_epi16)(c[k], 1), V(srli_epi16)(y, 1));
    __m256i low = V(srli_epi16)(target, 1), high = V(sub_epi16)(V(set1_epi16)(255 << 7), low);
    __m256i above = V(max_epi16)(V(max_epi16)(d[0], d[1]), d[2]);
    __m256i below = V(abs_epi16)(V(min_epi16)(V(min_epi16)(d[0], d[1]), d[2]));
    __m256i up = V(cmpgt_epi16)(V(mulhrs_epi16)(above, low), V(mulhrs_epi16)(below, high));
    __m256i room = V(blendv_epi8)(low, high, up), reach = V(blendv_epi8)(below, above, up);
    __m256i outside = V(cmpgt_epi16)(reach, room), t = V(set1_epi16)(32767);
    if (V(movemask_epi8)(outside)) {
        __m256i first = ratio(V(unpacklo_epi16)(room, zero), V(unpacklo_epi16)(reach, zero));
        __m256i second = ratio(V(unpackhi_epi16)(room, zero), V(unpackhi_epi16)(reach, zero));
        t = V(blendv_epi8)(t, V(packs_epi32)(first, second), outside);
    }
    low = V(add_epi16)(low, V(set1_epi16)(64));
    for (int k = 0; k < 3; k++) c[k] = V(srai_epi16)(V(adds_epi16)(low, V(mulhrs_epi16)(t, d[k])), 7);
}

/* `n` is a multiple of 32. */
void specify_luminance(const uint8_t *rgb, const uint8_t *targets, uint8_t *out, long n) {
    __m256i zero = V(setzero_si256)(), runs[3], first[3], second[3];
    for (; n > 0; n -= 32, rgb += 96, out += 96, targets += 32) {
        for (int k = 0; k < 3; k++) runs[k] = V(loadu2_m128i)((__m128i *)rgb + 3 + k, (__m128i *)rgb + k);
        for (int c = 0; c < 3; c++) {
            __m256i plane = zero;
            for (int k = 0; k < 3; k++) plane |= V(shuffle_epi8)(runs[k], apart[c][k]);
            first[c] = V(unpacklo_epi8)(zero, plane), second[c] = V(unpackhi_epi8)(zero, plane);
        }
        __m256i target = V(loadu_si256)((const __m256i *)targets);
        specify(first, V(unpacklo_epi8)(zero, target));
        specify(second, V(unpackhi_epi8)(zero, target));
        for (int k = 0; k < 3; k++) {
            __m256i run = zero;
            for (int c = 0; c < 3; c++) run |= V(shuffle_epi8)(V(packus_epi16)(first[c], second[c]), together[c][k]);
            V(storeu2_m128i)((__m128i *)out + 3 + k, (__m128i *)out + k, run);
        }
    }
}

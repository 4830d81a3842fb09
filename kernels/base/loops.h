/* Small loops that compilers do not vectorise well by themselves, each beside its plain form. */
#ifndef EDO_LOOPS_H
#define EDO_LOOPS_H

#include "base/platform.h"

/* For j < size, out[j] gets the bits at[f * size + j] - first, f < 4, that lie in 0..63. */
EDO_INLINE void edo_set_bits(uint64_t *out, const uint16_t *at, int64_t size, int64_t first) {
#if EDO_AVX512
    const __m512i one = _mm512_set1_epi64(1), offset = _mm512_set1_epi64(first);
    for (int64_t j = 0; j < size; j += 8) {
        __m512i bits = _mm512_setzero_si512();
        for (int f = 0; f < 4; f++) {
            __m512i p =
                _mm512_cvtepu16_epi64(_mm_loadu_si128((const __m128i *)(at + f * size + j)));
            bits |= _mm512_sllv_epi64(one, p - offset);
        }
        _mm512_storeu_si512(out + j, bits);
    }
#elif defined(__AVX2__)
    const __m256i one = _mm256_set1_epi64x(1), offset = _mm256_set1_epi64x(first);
    for (int64_t j = 0; j < size; j += 4) {
        __m256i bits = _mm256_setzero_si256();
        for (int f = 0; f < 4; f++) {
            __m256i p =
                _mm256_cvtepu16_epi64(_mm_loadl_epi64((const __m128i *)(at + f * size + j)));
            bits = _mm256_or_si256(bits, _mm256_sllv_epi64(one, _mm256_sub_epi64(p, offset)));
        }
        _mm256_storeu_si256((__m256i *)(out + j), bits);
    }
#else
    for (int64_t j = 0; j < size; j++) {
        uint64_t bits = 0;
        for (int f = 0; f < 4; f++) {
            uint64_t p = (uint64_t)(at[f * size + j] - first);
            bits |= (uint64_t)(p < 64) << (p & 63);
        }
        out[j] = bits;
    }
#endif
}

/* Bit j is bit `which` of bytes[j], for 64 bytes. */
EDO_INLINE uint64_t edo_gather_bits(const unsigned char *bytes, int64_t which) {
    uint64_t bits = 0;
#if defined(__AVX2__)
    for (int j = 0; j < 64; j += 32) {
        __m256i part = _mm256_loadu_si256((const __m256i *)(bytes + j));
        bits |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_slli_epi16(part, 7 - (int)which))
                << j;
    }
#else
    for (int j = 0; j < 64; j += 8) {
        uint64_t part;
        memcpy(&part, bytes + j, 8);
        bits |= (part >> which & 0x0101010101010101ULL) * 0x0102040810204080ULL >> 56 << j;
    }
#endif
    return bits;
}

/* Writes first + j for each 1-bit j, and returns how many. It may write 16 entries more. */
EDO_INLINE int64_t edo_list_bits(int *out, uint64_t bits, int64_t first) {
    int64_t count = edo_popcount(bits);
#if EDO_AVX512
    __m512i places = _mm512_maskz_compress_epi8(bits, _mm512_setr_epi64(
        0x0706050403020100, 0x0F0E0D0C0B0A0908, 0x1716151413121110, 0x1F1E1D1C1B1A1918,
        0x2726252423222120, 0x2F2E2D2C2B2A2928, 0x3736353433323130, 0x3F3E3D3C3B3A3938));
    int64_t j = 0;
    do {
        _mm512_storeu_si512(out + j, _mm512_add_epi32(
            _mm512_cvtepu8_epi32(_mm512_castsi512_si128(places)), _mm512_set1_epi32((int)first)));
        places = _mm512_alignr_epi64(places, places, 2);
    } while ((j += 16) < count);
#else
    for (int64_t j = 0; j < count; j += 4) {
        for (int k = 0; k < 4; k++, bits &= bits - 1)
            out[j + k] = (int)(first + edo_low_zeros(bits));
    }
#endif
    return count;
}

/* Bit j says whether values[j] == x, for 64 values. */
EDO_INLINE uint64_t edo_equal_64(const int *values, int x) {
    uint64_t bits = 0;
#if EDO_AVX512
    for (int j = 0; j < 64; j += 16) {
        bits |=
            (uint64_t)_mm512_cmpeq_epi32_mask(_mm512_loadu_si512(values + j), _mm512_set1_epi32(x))
            << j;
    }
#elif defined(__AVX2__)
    for (int j = 0; j < 64; j += 8) {
        __m256i same = _mm256_cmpeq_epi32(
            _mm256_loadu_si256((const __m256i *)(values + j)), _mm256_set1_epi32(x));
        bits |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(same)) << j;
    }
#else
    unsigned char same[64];
    for (int j = 0; j < 64; j++) same[j] = values[j] == x;
    bits = edo_gather_bits(same, 0);
#endif
    return bits;
}

/* For 32 surpluses s, the bits s > 0, |s| > 0, |s| > 1 and |s| >= limit. Returns the sum of |s|.
   The limit is at most 127, or else never met. */
EDO_INLINE int64_t edo_classify_32(const int *s, int limit, uint32_t *bits) {
#if EDO_AVX512
    __m512i low = _mm512_loadu_si512(s), high = _mm512_loadu_si512(s + 16);
    __m256i bytes = _mm256_set_m128i(_mm512_cvtsepi32_epi8(high), _mm512_cvtsepi32_epi8(low));
    __m256i size = _mm256_abs_epi8(bytes);
    bits[0] = _mm256_cmpgt_epi8_mask(bytes, _mm256_setzero_si256());
    bits[1] = _mm256_test_epi8_mask(bytes, bytes);
    bits[2] = _mm256_cmpgt_epu8_mask(size, _mm256_set1_epi8(1));
    bits[3] = _mm256_cmpgt_epu8_mask(size, _mm256_set1_epi8((char)(limit > 127 ? 255 : limit - 1)));
    __m512i sum = _mm512_add_epi32(_mm512_abs_epi32(low), _mm512_abs_epi32(high));
    return _mm512_reduce_add_epi64(
        _mm512_srli_epi64(sum, 32) + _mm512_maskz_mov_epi32(0x5555, sum));
#elif defined(__AVX2__)
    __m256i v[4], sum = _mm256_setzero_si256(), zero = sum;
    for (int j = 0; j < 4; j++) {
        v[j] = _mm256_loadu_si256((const __m256i *)s + j);
        sum = _mm256_add_epi32(sum, _mm256_abs_epi32(v[j]));
    }
    __m256i bytes = _mm256_permutevar8x32_epi32(
        _mm256_packs_epi16(_mm256_packs_epi32(v[0], v[1]), _mm256_packs_epi32(v[2], v[3])),
        _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
    __m256i size = _mm256_abs_epi8(_mm256_max_epi8(bytes, _mm256_set1_epi8(-127)));
    __m256i below = _mm256_set1_epi8((char)(limit > 127 ? 127 : limit - 1));
    bits[0] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(bytes, zero));
    bits[1] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(size, zero));
    bits[2] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(size, _mm256_set1_epi8(1)));
    bits[3] = (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(size, below));
    uint64_t wide[4];
    _mm256_storeu_si256((__m256i *)wide, _mm256_add_epi64(
        _mm256_unpacklo_epi32(sum, zero), _mm256_unpackhi_epi32(sum, zero)));
    return (int64_t)(wide[0] + wide[1] + wide[2] + wide[3]);
#else
    uint32_t positive = 0, uneven = 0, wide = 0, steep = 0;
    int64_t sum = 0;
    for (int j = 0; j < 32; j++) {
        int size = s[j] < 0 ? -s[j] : s[j];
        sum += size;
        positive |= (uint32_t)(s[j] > 0) << j;
        uneven |= (uint32_t)(size > 0) << j;
        wide |= (uint32_t)(size > 1) << j;
        steep |= (uint32_t)(size >= limit) << j;
    }
    bits[0] = positive, bits[1] = uneven, bits[2] = wide, bits[3] = steep;
    return sum;
#endif
}

/* Of 64 surpluses s, the sum of |s| at the bits of `plus`, less that at the bits of `minus`. */
EDO_INLINE int64_t edo_weigh_64(const int *s, uint64_t plus, uint64_t minus) {
    int64_t sum = 0;
#if defined(__AVX2__)
    __m256i lanes = _mm256_setzero_si256();
    for (int j = 0; j < 64; j += 8) {
        __m256i to_sign = _mm256_sub_epi32(
            _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24), _mm256_set1_epi32(j & 31));
        __m256i size = _mm256_abs_epi32(_mm256_loadu_si256((const __m256i *)(s + j)));
        __m256i up = _mm256_sllv_epi32(_mm256_set1_epi32((int)(plus >> (j & 32))), to_sign);
        __m256i down = _mm256_sllv_epi32(_mm256_set1_epi32((int)(minus >> (j & 32))), to_sign);
        lanes = _mm256_add_epi32(lanes, _mm256_sign_epi32(
            size, _mm256_sub_epi32(_mm256_srai_epi32(down, 31), _mm256_srai_epi32(up, 31))));
    }
    int64_t wide[4];
    _mm256_storeu_si256((__m256i *)wide, _mm256_add_epi64(
        _mm256_cvtepi32_epi64(_mm256_castsi256_si128(lanes)),
        _mm256_cvtepi32_epi64(_mm256_extracti128_si256(lanes, 1))));
    sum = wide[0] + wide[1] + wide[2] + wide[3];
#else
    for (uint64_t both = plus | minus; both; both &= both - 1) {
        int64_t j = edo_low_zeros(both), size = s[j] < 0 ? -s[j] : s[j];
        sum += plus >> j & 1 ? size : -size;
    }
#endif
    return sum;
}

/* Bit j says whether values[j] >= x (above) or values[j] <= x, for 32 values. */
EDO_INLINE uint64_t edo_compare_32(const double *values, double x, int above) {
    uint64_t bits = 0;
#if defined(__AVX2__)
    for (int j = 0; j < 32; j += 4) {
        __m256d a = _mm256_loadu_pd(values + j), b = _mm256_set1_pd(x);
        __m256d holds = above ? _mm256_cmp_pd(a, b, _CMP_GE_OQ) : _mm256_cmp_pd(a, b, _CMP_LE_OQ);
        bits |= (uint64_t)_mm256_movemask_pd(holds) << j;
    }
#else
    for (int j = 0; j < 32; j++) bits |= (uint64_t)(above ? values[j] >= x : values[j] <= x) << j;
#endif
    return bits;
}

#endif

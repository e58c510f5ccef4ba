#include "decode.h"
#include "clones.h"

#include <netcdf.h>
#include <string.h>

// The loops here have no branches, so that the compiler vectorizes them.

#define BATCH 1024
#define NAN_BITS 0x7fc00000u

// Values are compared with the valid range as W, which holds each T exactly, and
// with the fills as F. A double counts as a fill if it rounds to the same float,
// since attribute and variable often differ in type.
#define DEFINE_CONVERT(NAME, T, W, F)                                                            \
	VECTORIZED static size_t NAME(const void *values, size_t n, const dd_rule *rule, float *restrict to) { \
		const T *restrict from = values;                                                         \
		const F f0 = rule->fills[0], f1 = rule->fills[1], f2 = rule->fills[2], f3 = rule->fills[3]; \
		const W lowest = rule->lowest, highest = rule->highest;                                  \
		const double scale = rule->scale, offset = rule->offset;                                 \
		const float least = rule->least, most = rule->most, zero_below = rule->zero_below;       \
		uint32_t outside = 0;                                                                    \
		for (size_t i = 0; i < n; i++) {                                                         \
			const W x = from[i];                                                                 \
			const F f = x;                                                                       \
			const float y = (double)x * scale + offset;                                          \
			const uint32_t valid = -(uint32_t)((x >= lowest) & (x <= highest) & (f != f0) & (f != f1) & (f != f2) & (f != f3)); \
			const uint32_t zero = -(uint32_t)((y >= least) & (y < zero_below));                  \
			uint32_t bits;                                                                       \
			memcpy(&bits, &y, 4);                                                                \
			bits = (bits & ~zero & valid) | (NAN_BITS & ~valid);                                 \
			memcpy(to + i, &bits, 4);                                                            \
			outside += valid & ((y < least) | (y > most));                                       \
		}                                                                                        \
		return outside;                                                                          \
	}

DEFINE_CONVERT(from_int8, int8_t, float, float)
DEFINE_CONVERT(from_uint8, uint8_t, float, float)
DEFINE_CONVERT(from_int16, int16_t, float, float)
DEFINE_CONVERT(from_uint16, uint16_t, float, float)
DEFINE_CONVERT(from_int32, int32_t, double, double)
DEFINE_CONVERT(from_uint32, uint32_t, double, double)
DEFINE_CONVERT(from_int64, int64_t, double, double)
DEFINE_CONVERT(from_uint64, uint64_t, double, double)
DEFINE_CONVERT(from_float, float, float, float)
DEFINE_CONVERT(from_double, double, double, float)

static const struct {
	size_t size;
	size_t (*convert)(const void *, size_t, const dd_rule *, float *);
} types[] = {
	[NC_BYTE] = {1, from_int8},    [NC_UBYTE] = {1, from_uint8},   [NC_SHORT] = {2, from_int16},
	[NC_USHORT] = {2, from_uint16}, [NC_INT] = {4, from_int32},     [NC_UINT] = {4, from_uint32},
	[NC_INT64] = {8, from_int64},  [NC_UINT64] = {8, from_uint64}, [NC_FLOAT] = {4, from_float},
	[NC_DOUBLE] = {8, from_double},
};

// gather puts n values into this machine's byte order. Byte b of value i is at
// from[i*step + b*plane].
#define GATHER(SIZE, STEP, PLANE, SWAP)                       \
	for (size_t i = 0; i < n; i++)                            \
		for (size_t b = 0; b < SIZE; b++)                     \
			to[i * SIZE + b] = from[i * STEP + (SWAP ? SIZE - 1 - b : b) * PLANE]

#define GATHER_SIZE(SIZE)                                     \
	if (plane && swap) { GATHER(SIZE, 1, plane, 1); }         \
	else if (plane) { GATHER(SIZE, 1, plane, 0); }            \
	else { GATHER(SIZE, SIZE, 1, 1); }

VECTORIZED static void gather(const unsigned char *restrict from, size_t n, size_t size, size_t plane, int swap,
                              unsigned char *restrict to) {
	if (size == 1 || (!plane && !swap)) memcpy(to, from, n * size);
	else if (size == 2) { GATHER_SIZE(2) }
	else if (size == 4) { GATHER_SIZE(4) }
	else { GATHER_SIZE(8) }
}

static size_t decode_from(int d, const unsigned char *bytes, size_t start, const dd_box *box, const dd_rule *rule, float *to) {
	size_t outside = 0;
	if (d < box->rank - 1) {
		for (size_t i = 0; i < box->count[d]; i++)
			outside += decode_from(d + 1, bytes, start + i * box->from_stride[d], box, rule, to + i * box->to_stride[d]);
		return outside;
	}
	const size_t size = types[box->type].size;
	uint64_t batch[BATCH];
	for (size_t done = 0; done < box->count[d]; done += BATCH) {
		const size_t left = box->count[d] - done, n = left < BATCH ? left : BATCH;
		gather(bytes + (start + done) * (box->plane ? 1 : size), n, size, box->plane, box->swap, (unsigned char *)batch);
		outside += types[box->type].convert(batch, n, rule, to + done);
	}
	return outside;
}

size_t dd_decode(const unsigned char *bytes, size_t start, const dd_box *box, const dd_rule *rule, float *to) {
	return decode_from(0, bytes, start, box, rule, to);
}

static inline uint32_t filled(const float *value, uint32_t fill, uint32_t *any) {
	uint32_t bits;
	memcpy(&bits, value, 4);
	const uint32_t valid = -(uint32_t)((bits & 0x7fffffff) <= 0x7f800000);
	*any |= valid;
	return (bits & valid) | (fill & ~valid);
}

// Outputs are little-endian on every machine.
VECTORIZED int dd_encode_floats(const float *restrict from, size_t n, float fill, int shuffle, unsigned char *restrict to) {
	uint32_t any = 0, fill_bits;
	memcpy(&fill_bits, &fill, 4);
	if (shuffle) {
		unsigned char *restrict p0 = to, *restrict p1 = to + n, *restrict p2 = to + 2 * n, *restrict p3 = to + 3 * n;
#pragma GCC ivdep
		for (size_t i = 0; i < n; i++) {
			const uint32_t bits = filled(from + i, fill_bits, &any);
			p0[i] = bits, p1[i] = bits >> 8, p2[i] = bits >> 16, p3[i] = bits >> 24;
		}
		return any != 0;
	}
	for (size_t i = 0; i < n; i++) {
		uint32_t bits = filled(from + i, fill_bits, &any);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
		bits = __builtin_bswap32(bits);
#endif
		memcpy(to + 4 * i, &bits, 4);
	}
	return any != 0;
}

VECTORIZED int dd_encode_bytes(const float *restrict from, size_t n, signed char fill, signed char *restrict to) {
	const float fill_value = fill;
	uint32_t any = 0, fill_bits;
	memcpy(&fill_bits, &fill_value, 4);
	for (size_t i = 0; i < n; i++) {
		const uint32_t bits = filled(from + i, fill_bits, &any);
		float value;
		memcpy(&value, &bits, 4);
		to[i] = (int)value;
	}
	return any != 0;
}

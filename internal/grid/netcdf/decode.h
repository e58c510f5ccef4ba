// Turning stored bytes into physical values, and back. None of this needs the
// library lock.
#ifndef DRYDOWN_DECODE_H
#define DRYDOWN_DECODE_H

#include <stddef.h>

#include "hdf.h"

#define DD_FILLS 4

typedef struct {
	double fills[DD_FILLS];  // stored values that mean "missing"; NaN where unused
	double lowest, highest;  // the valid stored values
	double scale, offset;
	float least, most;       // decoded values outside these are counted
	float zero_below;        // decoded values from least up to this become 0
} dd_rule;

typedef struct {
	int type, swap;
	size_t plane; // bytes between a value's bytes if they are shuffled, else 0
	int rank;
	size_t count[DD_MAX_RANK], from_stride[DD_MAX_RANK], to_stride[DD_MAX_RANK];
} dd_box;

// dd_decode decodes a box of values, the first being value number start of the
// bytes. It returns how many lie outside the rule's limits.
size_t dd_decode(const unsigned char *bytes, size_t start, const dd_box *box, const dd_rule *rule, float *to);

// These store n values with NaN as the fill, and return whether any is not NaN.
int dd_encode_floats(const float *from, size_t n, float fill, int shuffle, unsigned char *to);
int dd_encode_bytes(const float *from, size_t n, signed char fill, signed char *to);

#endif

// Index cubes are mostly zeros, fills and a few dozen ranks. libdeflate spends its
// time hashing every byte of them; matching whole values with one fixed Huffman
// code is several times faster, and the result is as plain a deflate block (RFC 1951)
// as any.
#include "sparse.h"
#include "clones.h"

#include <stdint.h>
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
	LONGEST = 64,    // values in a match: deflate allows 258 bytes
	FARTHEST = 8192, // values back: deflate allows 32 KiB
	HASH_BITS = 12,
	END = 256,
	SYMBOLS = 285,
	DISTANCES = 30,
};

// A code is its bits, above its length in the low byte.
typedef uint32_t code;

static code symbol_codes[SYMBOLS];
static code repeat_codes[LONGEST + 1];  // for the last value again, so many times
static code single_codes[FARTHEST + 1]; // for the one value so far back
static unsigned char symbol_lengths[SYMBOLS], distance_lengths[DISTANCES];

typedef struct {
	unsigned char *at;
	uint64_t bits;
	unsigned count;
} writer;

static inline void add(writer *w, code c) {
	w->bits |= (uint64_t)(c >> 8) << w->count;
	w->count += c & 0xff;
}

// flush leaves fewer than 8 bits pending, so that 56 more can be added.
static inline void flush(writer *w) {
	uint64_t bits = w->bits;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	bits = __builtin_bswap64(bits);
#endif
	memcpy(w->at, &bits, 8);
	w->at += w->count >> 3;
	w->bits >>= w->count & ~7u;
	w->count &= 7;
}

static void put(writer *w, uint32_t bits, unsigned length) {
	add(w, bits << 8 | length);
	flush(w);
}

static uint32_t reversed(uint32_t bits, unsigned length) {
	uint32_t out = 0;
	for (; length > 0; length--, bits >>= 1) out = out << 1 | (bits & 1);
	return out;
}

static void assign_codes(const unsigned char *lengths, int n, code *codes) {
	uint32_t next = 0;
	for (unsigned length = 1; length <= 15; length++, next <<= 1)
		for (int i = 0; i < n; i++)
			if (lengths[i] == length) codes[i] = reversed(next++, length) << 8 | length;
}

// with_extra codes a number, from 0, whose symbols come in groups of 2^group that
// each span twice as much as the last.
static code with_extra(const code *codes, unsigned number, unsigned group) {
	unsigned extra = 0;
	while (number >> extra >= 2u << group) extra++;
	const code c = codes[(extra << group) + (number >> extra)];
	return c + ((number & ((1u << extra) - 1)) << (8 + (c & 0xff))) + extra;
}

static code match_code(const code *distance_symbols, unsigned length, unsigned distance) {
	const code first = with_extra(symbol_codes + END + 1, length - 3, 2), second = with_extra(distance_symbols, distance - 1, 1);
	return first + (second >> 8 << (8 + (first & 0xff))) + (second & 0xff);
}

void dd_sparse_init(void) {
	// Both codes are complete, and have only lengths and distances that are multiples of four.
	static const unsigned char after_literals[SYMBOLS - END] = {
		8, 0, 2, 0, 0, 0, 4, 0, 0, 5, 0, 6, 0, 6, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 8, 8, 8, 6,
	};
	memset(symbol_lengths, 9, END);
	memcpy(symbol_lengths + END, after_literals, sizeof after_literals);
	memset(distance_lengths + 5, 5, DISTANCES - 5);
	distance_lengths[3] = 2;
	distance_lengths[28] = distance_lengths[29] = 6;

	code distance_symbols[DISTANCES] = {0};
	assign_codes(symbol_lengths, SYMBOLS, symbol_codes);
	assign_codes(distance_lengths, DISTANCES, distance_symbols);
	for (unsigned n = 1; n <= LONGEST; n++) repeat_codes[n] = match_code(distance_symbols, 4 * n, 4);
	for (unsigned n = 1; n <= FARTHEST; n++) single_codes[n] = match_code(distance_symbols, 4, 4 * n);
}

static void put_header(writer *w) {
	put(w, 2 << 1, 3); // a block with its own code, and not the last
	put(w, SYMBOLS - 257, 5);
	put(w, DISTANCES - 1, 5);
	// The code lengths are themselves coded: 9 as a zero bit, and 0 and 2 to 8 in four bits.
	static const unsigned char order[] = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2};
	static const unsigned char lengths[19] = {4, 0, 4, 4, 4, 4, 4, 4, 4, 1};
	code codes[19];
	assign_codes(lengths, 19, codes);
	put(w, sizeof order - 4, 4);
	for (size_t i = 0; i < sizeof order; i++) put(w, lengths[order[i]], 3);
	for (int i = 0; i < SYMBOLS + DISTANCES; i++) {
		add(w, codes[i < SYMBOLS ? symbol_lengths[i] : distance_lengths[i - SYMBOLS]]);
		flush(w);
	}
}

static inline uint32_t value_at(const unsigned char *bytes, size_t i) {
	uint32_t value;
	memcpy(&value, bytes + 4 * i, 4);
	return value;
}

static inline uint32_t hash(uint32_t value) { return value * 0x9e3779b1u >> (32 - HASH_BITS); }

// changes has a bit for each of n values, from the first on, that differs from the
// one before it.
static inline uint64_t changes(const unsigned char *bytes, size_t first, size_t n) {
	uint64_t bits = 0;
	size_t k = 0;
#ifdef __SSE2__
#define LOAD(i) _mm_loadu_si128((const __m128i *)(bytes + 4 * (i)))
#define SAME(i) _mm_cmpeq_epi32(LOAD(first + k + i), LOAD(first + k + i - 1))
	for (; k + 16 <= n; k += 16) {
		const __m128i same = _mm_packs_epi16(_mm_packs_epi32(SAME(0), SAME(4)), _mm_packs_epi32(SAME(8), SAME(12)));
		bits |= (uint64_t)(_mm_movemask_epi8(same) ^ 0xffff) << k;
	}
#endif
	for (; k < n; k++) bits |= (uint64_t)(value_at(bytes, first + k) != value_at(bytes, first + k - 1)) << k;
	return bits;
}

// put_run codes the equal values from start up to end: the first as a match with
// its latest twin, or else as four literals, and the rest as repeats.
__attribute__((always_inline)) static inline void put_run(writer *w, const unsigned char *bytes, size_t start, size_t end, uint32_t *latest) {
	const uint32_t value = value_at(bytes, start), h = hash(value);
	const size_t twin = latest[h];
	latest[h] = end - 1;
	if (start - twin - 1 < FARTHEST && value_at(bytes, twin) == value) {
		add(w, single_codes[start - twin]);
	} else {
		for (size_t b = 0; b < 4; b++) add(w, symbol_codes[bytes[4 * start + b]]);
	}
	size_t repeats = end - start - 1;
	for (; repeats > LONGEST; repeats -= LONGEST) {
		add(w, repeat_codes[LONGEST]);
		flush(w);
	}
	add(w, repeat_codes[repeats]);
	flush(w);
}

size_t dd_sparse_bound(size_t size) { return size + size / 8 + 128; }

VECTORIZED size_t dd_sparse_deflate(const unsigned char *from, size_t size, unsigned char *to) {
	writer header = {to, 0, 0};
	put_header(&header);
	writer w = header; // a copy whose address does not escape stays in registers
	uint32_t latest[1 << HASH_BITS] = {0};
	const size_t n = size / 4;
	size_t start = 0;
	for (size_t first = 1; first < n; first += 64) {
		for (uint64_t bits = changes(from, first, n - first < 64 ? n - first : 64); bits; bits &= bits - 1) {
			const size_t end = first + __builtin_ctzll(bits);
			put_run(&w, from, start, end, latest);
			start = end;
		}
	}
	if (n > 0) put_run(&w, from, start, n, latest);
	for (size_t b = 4 * n; b < size; b++) add(&w, symbol_codes[from[b]]);
	add(&w, symbol_codes[END]);
	flush(&w);
	put(&w, 0, 3); // an empty stored block ends on a whole byte
	w.count = (w.count + 7) & ~7u;
	put(&w, 0, 16);
	put(&w, 0xffff, 16);
	return w.at - to;
}

// A deflater for chunks in which most four-byte values repeat.
#ifndef DRYDOWN_SPARSE_H
#define DRYDOWN_SPARSE_H

#include <stddef.h>

// dd_sparse_init must be called once, first.
void dd_sparse_init(void);

// dd_sparse_bound is the room that dd_sparse_deflate needs.
size_t dd_sparse_bound(size_t size);

// dd_sparse_deflate writes deflate blocks, none marked as the last, and returns their
// length, which is whole bytes.
size_t dd_sparse_deflate(const unsigned char *from, size_t size, unsigned char *to);

#endif

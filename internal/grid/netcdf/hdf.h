// The HDF5 calls behind the raw path. All need the library lock, and return a
// negative number on failure.
#ifndef DRYDOWN_HDF_H
#define DRYDOWN_HDF_H

#include <hdf5.h>
#include <stdint.h>

#define DD_MAX_RANK 8

enum { DD_UNSUPPORTED, DD_CONTIGUOUS, DD_CHUNKED };

typedef struct {
	int type; // as libnetcdf numbers it, or 0 if it is no number
	int big_endian;
	int rank;
	hsize_t shape[DD_MAX_RANK];
} dd_form;

typedef struct {
	int kind;
	int shuffle, deflate; // each filter's bit in a chunk's mask, or 0
	hsize_t chunk[DD_MAX_RANK];
	haddr_t address; // of contiguous values, or of a chunked dataset's object header
} dd_storage;

void dd_quiet(void);
const char *dd_hdf_version(void);
hid_t dd_open(const char *path);
hid_t dd_open_dataset(hid_t file, const char *name);
int dd_hash_names(hid_t file, uint64_t *hash);
int dd_get_form(hid_t dataset, dd_form *form);
int dd_get_storage(hid_t dataset, dd_storage *storage);
int dd_has_dimensions(hid_t file, hid_t dataset, const char *names, int rank);
int dd_read_whole(hid_t dataset, double *values, hssize_t count);
int dd_chunk_size(hid_t dataset, const hsize_t *corner, hsize_t *size);
int dd_read_chunk(hid_t dataset, const hsize_t *corner, uint32_t *mask, void *bytes);

// These two are in placing.c. dd_place_chunk enters a chunk in the index. It then either
// sets the address at which the caller must write it, or writes it and sets HADDR_UNDEF.
hid_t dd_open_for_chunks(const char *path);
int dd_place_chunk(hid_t dataset, int rank, const hsize_t *corner, const void *bytes, size_t size, haddr_t *address);

// dd_read_attribute returns the type as libnetcdf numbers it, and sets the count
// of characters or numbers put in the buffer. It returns 0 if there is no such
// attribute, and fails if the attribute does not fit.
int dd_read_attribute(hid_t dataset, const char *name, void *buffer, size_t size, size_t *count);

#endif

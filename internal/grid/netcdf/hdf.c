#include "hdf.h"

#include <netcdf.h>
#include <stdio.h>
#include <string.h>

void dd_quiet(void) { H5Eset_auto2(H5E_DEFAULT, NULL, NULL); }

const char *dd_hdf_version(void) {
#define TEXT(x) #x
#define VERSION(a, b, c) TEXT(a) "." TEXT(b) "." TEXT(c)
	return VERSION(H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
}

hid_t dd_open(const char *path) { return H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT); }

// libnetcdf renames a variable that shares its name with a dimension it does
// not label.
hid_t dd_open_dataset(hid_t file, const char *name) {
	char renamed[NC_MAX_NAME + 32];
	snprintf(renamed, sizeof renamed, "_nc4_non_coord_%s", name);
	return H5Dopen2(file, H5Lexists(file, renamed, H5P_DEFAULT) > 0 ? renamed : name, H5P_DEFAULT);
}

// The sum of the names' FNV-1a hashes does not depend on their order.
static herr_t add_name(hid_t group, const char *name, const H5L_info_t *info, void *sum) {
	(void)group, (void)info;
	uint64_t hash = 14695981039346656037u;
	for (; *name; name++) hash = (hash ^ (unsigned char)*name) * 1099511628211u;
	*(uint64_t *)sum += (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9u;
	return 0;
}

int dd_hash_names(hid_t file, uint64_t *hash) {
	*hash = 0;
	return H5Literate(file, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, add_name, hash);
}

static int number_type(hid_t type) {
	size_t size = H5Tget_size(type);
	H5T_class_t class = H5Tget_class(type);
	if (class == H5T_FLOAT) return size == 4 ? NC_FLOAT : size == 8 ? NC_DOUBLE : 0;
	if (class != H5T_INTEGER) return 0;
	int sign = H5Tget_sign(type) != H5T_SGN_NONE;
	switch (size) {
	case 1: return sign ? NC_BYTE : NC_UBYTE;
	case 2: return sign ? NC_SHORT : NC_USHORT;
	case 4: return sign ? NC_INT : NC_UINT;
	case 8: return sign ? NC_INT64 : NC_UINT64;
	}
	return 0;
}

int dd_get_form(hid_t dataset, dd_form *form) {
	hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
	form->type = number_type(type);
	form->big_endian = H5Tget_order(type) == H5T_ORDER_BE;
	form->rank = H5Sget_simple_extent_ndims(space);
	int status = form->rank > DD_MAX_RANK ? -1 : H5Sget_simple_extent_dims(space, form->shape, NULL);
	H5Tclose(type);
	H5Sclose(space);
	return status;
}

// The raw path knows shuffle and deflate, in that order.
static int known_filters(hid_t plist, dd_storage *storage) {
	unsigned options = 0;
	if (H5Pget_chunk_opts(plist, &options) < 0 || options != 0) return 0;
	for (int i = 0, n = H5Pget_nfilters(plist); i < n; i++) {
		H5Z_filter_t filter = H5Pget_filter2(plist, i, NULL, NULL, NULL, 0, NULL, NULL);
		if (filter == H5Z_FILTER_SHUFFLE && i == 0) storage->shuffle = 1 << i;
		else if (filter == H5Z_FILTER_DEFLATE && i == n - 1) storage->deflate = 1 << i;
		else return 0;
	}
	return 1;
}

static int has_wide_addresses(hid_t dataset) {
	hid_t file = H5Iget_file_id(dataset), plist = H5Fget_create_plist(file);
	size_t address = 0, length = 0;
	H5Pget_sizes(plist, &address, &length);
	H5Pclose(plist);
	H5Fclose(file);
	return address == 8 && length == 8;
}

int dd_get_storage(hid_t dataset, dd_storage *storage) {
	memset(storage, 0, sizeof *storage);
	hid_t plist = H5Dget_create_plist(dataset);
	if (plist < 0) return -1;
	H5D_layout_t layout = H5Pget_layout(plist);
	if (layout == H5D_CONTIGUOUS) {
		storage->address = H5Dget_offset(dataset);
		if (storage->address != HADDR_UNDEF) storage->kind = DD_CONTIGUOUS;
	} else if (layout == H5D_CHUNKED && H5Pget_chunk(plist, DD_MAX_RANK, storage->chunk) > 0) {
		if (known_filters(plist, storage)) storage->kind = DD_CHUNKED;
		hobj_ref_t header; // a reference is an address
		if (has_wide_addresses(dataset) && H5Rcreate(&header, dataset, ".", H5R_OBJECT, -1) >= 0) storage->address = header;
	}
	return H5Pclose(plist);
}

// dd_has_dimensions tells whether the dataset's dimensions are the named ones,
// in order. The names follow each other, each ended by a zero.
int dd_has_dimensions(hid_t file, hid_t dataset, const char *names, int rank) {
	hid_t attribute = H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT);
	if (attribute < 0) return -1;
	hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ), space = H5Aget_space(attribute);
	hvl_t lists[DD_MAX_RANK];
	int status = -1;
	if (H5Sget_simple_extent_npoints(space) == rank && H5Aread(attribute, type, lists) >= 0) {
		status = 0;
		for (int i = 0; i < rank; i++, names += strlen(names) + 1) {
			hobj_ref_t expected;
			if (lists[i].len != 1 || H5Rcreate(&expected, file, names, H5R_OBJECT, -1) < 0 ||
			    memcmp(&expected, lists[i].p, sizeof expected) != 0)
				status = -1;
			H5free_memory(lists[i].p);
		}
	}
	H5Sclose(space);
	H5Tclose(type);
	H5Aclose(attribute);
	return status;
}

static int read_text(hid_t attribute, hid_t type, char *buffer, size_t size, size_t *count) {
	if (H5Tis_variable_str(type) <= 0) {
		*count = H5Tget_size(type);
		return *count <= size && H5Aread(attribute, type, buffer) >= 0 ? NC_CHAR : -1;
	}
	char *text = NULL;
	if (H5Aread(attribute, type, &text) < 0) return -1;
	*count = text ? strlen(text) : 0;
	if (text && *count <= size) memcpy(buffer, text, *count);
	H5free_memory(text);
	return *count <= size ? NC_CHAR : -1;
}

int dd_read_attribute(hid_t dataset, const char *name, void *buffer, size_t size, size_t *count) {
	htri_t exists = H5Aexists(dataset, name);
	if (exists <= 0) return exists;
	hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT);
	if (attribute < 0) return -1;
	hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
	hssize_t points = H5Sget_simple_extent_npoints(space);
	int status = -1;
	*count = 0;
	if (H5Tget_class(type) == H5T_STRING) {
		if (points == 0) status = NC_CHAR;
		if (points == 1) status = read_text(attribute, type, buffer, size, count);
	} else if (number_type(type) && points > 0 && (size_t)points <= size / sizeof(double)) {
		*count = points;
		if (H5Aread(attribute, H5T_NATIVE_DOUBLE, buffer) >= 0) status = number_type(type);
	}
	H5Sclose(space);
	H5Tclose(type);
	H5Aclose(attribute);
	return status;
}

int dd_read_whole(hid_t dataset, double *values, hssize_t count) {
	hid_t space = H5Dget_space(dataset);
	int status = -1;
	if (H5Sget_simple_extent_npoints(space) == count)
		status = H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
	H5Sclose(space);
	return status;
}

// A chunk that was never written has size 0. The quick call takes that for an error.
int dd_chunk_size(hid_t dataset, const hsize_t *corner, hsize_t *size) {
	if (H5Dget_chunk_storage_size(dataset, corner, size) >= 0) return 0;
	unsigned mask;
	haddr_t address;
	*size = 0;
	return H5Dget_chunk_info_by_coord(dataset, corner, &mask, &address, size);
}

int dd_read_chunk(hid_t dataset, const hsize_t *corner, uint32_t *mask, void *bytes) {
#if H5_VERSION_GE(2, 0, 0)
	return H5Dread_chunk1(dataset, H5P_DEFAULT, corner, mask, bytes);
#else
	return H5Dread_chunk(dataset, H5P_DEFAULT, corner, mask, bytes);
#endif
}

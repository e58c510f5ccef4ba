// libhdf5 would write each chunk under the library lock. Outputs are opened through a
// copy of its plain file driver that only notes where a chunk goes, so that workers can
// write theirs at the same time.
#include "hdf.h"

static H5FD_class_t driver;
static herr_t (*plain_write)(H5FD_t *, H5FD_mem_t, hid_t, haddr_t, size_t, const void *);

// The chunk that is being placed.
static struct {
	const void *bytes;
	size_t size;
	haddr_t address;
} pending;

static herr_t note_or_write(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t address, size_t size, const void *bytes) {
	if (type != H5FD_MEM_DRAW || bytes != pending.bytes || size != pending.size) return plain_write(file, type, transfer, address, size, bytes);
	pending.address = address;
	return 0;
}

// access_list falls back on the plain driver if the copy cannot be had.
static hid_t access_list(const char *path) {
	static hid_t list = -1;
	if (list >= 0) return list;
	list = H5Pcreate(H5P_FILE_ACCESS);
	H5FD_t *plain = H5Pset_fapl_sec2(list) < 0 ? NULL : H5FDopen(path, H5F_ACC_RDONLY, list, HADDR_UNDEF);
	if (plain) {
		driver = *plain->cls;
		plain_write = driver.write;
		driver.write = note_or_write;
		H5FDclose(plain);
		hid_t id = H5FDregister(&driver);
		if (id >= 0) H5Pset_driver(list, id, NULL);
	}
	return list;
}

hid_t dd_open_for_chunks(const char *path) { return H5Fopen(path, H5F_ACC_RDWR, access_list(path)); }

int dd_place_chunk(hid_t dataset, int rank, const hsize_t *corner, const void *bytes, size_t size, haddr_t *address) {
	*address = HADDR_UNDEF;
	if (rank == 0) return H5Dwrite(dataset, size == 1 ? H5T_STD_I8LE : H5T_IEEE_F32LE, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes);
	pending.bytes = bytes, pending.size = size, pending.address = HADDR_UNDEF;
	int status = H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner, size, bytes);
	*address = pending.address;
	pending.bytes = NULL;
	return status;
}

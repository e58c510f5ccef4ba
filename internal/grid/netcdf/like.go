package netcdf

// #include "hdf.h"
import "C"

import (
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"
	"strings"
	"unsafe"
)

// libnetcdf takes milliseconds to open a NetCDF-4 file with dozens of variables,
// because it opens each one. Hourly archives hold 340,000 such files, all alike.
// So one of each kind is opened in full, and the rest through libhdf5 alone.

// Kind returns a number that is the same for files that hold the same variables.
func Kind(path string) (uint64, error) {
	s, err := sniff(path)
	if err != nil {
		return 0, err
	}
	var sum C.uint64_t
	names := []string{path}
	switch s.format {
	case classicFormat:
		names = slices.Sorted(maps.Keys(s.classic.vars))
	case hdfFormat:
		err = locked(func() error {
			file := C.dd_open(cString(onDisk(path)))
			if file < 0 {
				return errHDF
			}
			defer C.H5Fclose(file)
			return hdfStatus(C.dd_hash_names(file, &sum))
		})
		if err != nil {
			return 0, damaged(path, err)
		}
		return uint64(sum), nil
	case otherFormat:
	}
	hash := fnv.New64a()
	fmt.Fprint(hash, names)
	return hash.Sum64(), nil
}

var errHDF = errors.New("HDF5 error")

func hdfStatus(code C.int) error {
	if code < 0 {
		return errHDF
	}
	return nil
}

// Wanted asks for one variable of a known kind of file, and some attributes of it.
type Wanted struct {
	Like  *Var
	Attrs []string
}

// OpenLike opens a file of a known kind. The header holds at least the wanted
// variables and attributes, as they are in this file, if it has them.
func OpenLike(path string, wanted []Wanted) (*File, error) {
	s, err := sniff(path)
	if err != nil {
		return nil, err
	}
	if s.format == hdfFormat {
		f := &File{sniffed: s, nc: -1, hdf: -1}
		if locked(func() error { return f.readLike(wanted) }) == nil {
			return f, nil
		}
		f.Close() // anything unexpected is libnetcdf's to judge
	}
	return openWhole(s)
}

func (f *File) useHDF() error {
	if f.hdf < 0 {
		f.closeHandles()
		if f.hdf = C.dd_open(cString(onDisk(f.Path))); f.hdf < 0 {
			return errHDF
		}
	}
	return nil
}

func (f *File) readLike(wanted []Wanted) error {
	if err := f.useHDF(); err != nil {
		return err
	}
	lengths := map[string]int{}
	buffer := make([]float64, 128)
	for _, w := range wanted {
		v, err := f.readVarLike(w, buffer)
		if err != nil {
			return err
		}
		for i, dim := range v.Dims {
			if length, seen := lengths[dim]; seen && length != v.Shape[i] {
				return errHDF // a variable that stops short on an unlimited dimension
			}
			lengths[dim] = v.Shape[i]
		}
		f.Vars = append(f.Vars, v)
	}
	return nil
}

func (f *File) readVarLike(w Wanted, buffer []float64) (*Var, error) {
	dataset := f.dataset(w.Like.Name)
	var form C.dd_form
	if dataset < 0 || C.dd_get_form(dataset, &form) < 0 || form._type == 0 || int(form.rank) != len(w.Like.Dims) {
		return nil, errHDF
	}
	v := &Var{Name: w.Like.Name, Type: Type(form._type), Dims: w.Like.Dims, Shape: goIndex(form.shape[:form.rank])}
	if form.rank > 0 && !v.IsCoordinate() && C.dd_has_dimensions(f.hdf, dataset, cString(strings.Join(v.Dims, "\x00")), form.rank) < 0 {
		return nil, errHDF
	}
	for _, name := range w.Attrs {
		var count C.size_t
		switch kind := Type(C.dd_read_attribute(dataset, cString(name), pointer(buffer), C.size_t(8*len(buffer)), &count)); {
		case kind < 0:
			return nil, errHDF
		case kind == Char:
			v.Attrs = append(v.Attrs, Text(name, untilNul(unsafe.Slice((*byte)(pointer(buffer)), count))))
		case kind > 0:
			v.Attrs = append(v.Attrs, Numbers(name, kind, slices.Clone(buffer[:count])...))
		}
	}
	return v, nil
}

// dataset opens a variable through libhdf5, and keeps it open with the file.
func (f *File) dataset(name string) C.hid_t {
	dataset, open := f.datasets[name]
	if !open {
		if dataset = C.dd_open_dataset(f.hdf, cString(name)); dataset >= 0 {
			if f.datasets == nil {
				f.datasets = map[string]C.hid_t{}
			}
			f.datasets[name] = dataset
		}
	}
	return dataset
}

func goIndex(values []C.hsize_t) []int {
	out := make([]int, len(values))
	for i, v := range values {
		out[i] = int(v)
	}
	return out
}

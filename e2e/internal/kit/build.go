package kit

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"drydown/internal/grid/netcdf"
)

// Attrs makes attributes from names and values in turn. A value is text, a number
// to be stored as its own Go type says, or a []float64.
func Attrs(pairs ...any) (attrs netcdf.Attrs) {
	for i := 0; i < len(pairs); i += 2 {
		name := fmt.Sprint(pairs[i])
		switch v := pairs[i+1].(type) {
		case string:
			attrs = append(attrs, netcdf.Text(name, v))
		case int16:
			attrs = append(attrs, netcdf.Numbers(name, netcdf.Short, float64(v)))
		case float32:
			attrs = append(attrs, netcdf.Numbers(name, netcdf.Float, float64(v)))
		case float64:
			attrs = append(attrs, netcdf.Numbers(name, netcdf.Double, v))
		case []float64:
			attrs = append(attrs, netcdf.Numbers(name, netcdf.Double, v...))
		default:
			panic(fmt.Sprintf("attribute %s has the type %T", name, v))
		}
	}
	return attrs
}

// Steps returns n evenly spaced numbers.
func Steps(first, step float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = first + step*float64(i)
	}
	return values
}

// Axis defines a coordinate variable.
func Axis(name string, values []float64, attrs ...any) netcdf.Definition {
	return netcdf.Definition{
		Var:    netcdf.Var{Name: name, Type: netcdf.Double, Dims: []string{name}, Shape: []int{len(values)}, Attrs: Attrs(attrs...)},
		Values: netcdf.Values{Numbers: values},
	}
}

// Data defines a float variable on some axes, from a function of its indices.
func Data(name string, axes []netcdf.Definition, value func(index []int) float64, attrs ...any) netcdf.Definition {
	d := netcdf.Definition{Var: netcdf.Var{Name: name, Type: netcdf.Float, Attrs: Attrs(attrs...)}}
	for _, axis := range axes {
		d.Dims, d.Shape = append(d.Dims, axis.Dims[0]), append(d.Shape, axis.Shape[0])
	}
	index := make([]int, len(axes))
	for n := range d.Len() {
		for k := len(index) - 1; k >= 0; k-- {
			index[k], n = n%d.Shape[k], n/d.Shape[k]
		}
		d.Numbers = append(d.Numbers, value(index))
	}
	return d
}

// Write makes a NetCDF-4 file, and any folder it needs, through libnetcdf.
func Write(t testing.TB, path string, vars ...netcdf.Definition) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := netcdf.Create(path, netcdf.Schema{Vars: vars}); err != nil {
		t.Fatal(err)
	}
	return path
}

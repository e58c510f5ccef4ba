package product

import (
	"strings"

	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
	"drydown/internal/pipeline"
)

// A frame is the whole years that a kernel works on, and the part of them that is written.
type frame struct {
	calendar.Axis
	time   *pipeline.Dimension
	offset int
}

// newFrame takes in the baseline and what is written, and so many steps before
// and after them, as far as the record has them.
func newFrame(record, written calendar.Axis, baseline calendar.Years, before, after int) *frame {
	first, end := written.First, written.First+written.Len+after
	if within := record.Within(baseline); baseline.Given() {
		first, end = min(first, within.First), max(end, within.First+within.Len)
	}
	needed := record
	needed.First = max(record.First, first-before)
	needed.Len = min(record.First+record.Len, end) - needed.First
	axis := record.Over(needed.Years())
	return &frame{axis, pipeline.TimeDimension(written), written.First - axis.First}
}

// part returns where some years lie in a series.
func (f *frame) part(years calendar.Years) (first, end int) {
	within := f.Within(years)
	return within.First - f.First, within.First - f.First + within.Len
}

// writes reports whether one of the frame's steps goes into the output.
func (f *frame) writes(step int) bool { return step >= f.offset && step < f.offset+f.time.Len }

// output describes a variable that the kernel fills for the whole frame.
func (f *frame) output(name, longName, unit string) pipeline.Output {
	return pipeline.Output{Name: name, Attrs: describe(longName, unit), Lead: f.time, Span: f.Len, Offset: f.offset}
}

// classes describes a variable whose values, from first on, have these meanings.
func (f *frame) classes(name, longName string, first int, meanings ...string) pipeline.Output {
	out := f.output(name, longName, "")
	values := make([]float64, len(meanings))
	for i := range values {
		values[i] = float64(first + i)
	}
	out.Class = true
	out.Attrs = append(out.Attrs, netcdf.Numbers("flag_values", netcdf.Byte, values...), netcdf.Text("flag_meanings", strings.Join(meanings, " ")))
	return out
}

// droughtClasses describes the classes of an index.
func (f *frame) droughtClasses(name, title string) pipeline.Output {
	return f.classes(name+"_class", "class of the "+title, -4, "extreme_drought", "severe_drought", "moderate_drought",
		"mild_drought", "normal", "mildly_wet", "moderately_wet", "severely_wet", "extremely_wet")
}

func describe(longName, unit string) netcdf.Attrs {
	attrs := netcdf.Attrs{netcdf.Text("long_name", longName)}
	if unit != "" {
		attrs = append(attrs, netcdf.Text("units", unit))
	}
	return attrs
}

func sparse(out pipeline.Output) pipeline.Output {
	out.Sparse = true
	return out
}

package grid

import (
	"slices"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
)

// Cube is a variable of a file that is laid out as drydown writes them: perhaps a leading
// dimension, and then the spatial ones.
type Cube struct {
	*netcdf.Var
	Path string
	// Global holds the file's own attributes.
	Global netcdf.Attrs
	// Space is the variable's own, cut to the box.
	Space *Space
	// Lead is the leading dimension's name, or "" for a map. If it is time, the rest is set too.
	Lead     string
	Calendar calendar.Calendar
	// Stamps are the steps' days, and Bounds their first days and the days after their last.
	Stamps []int
	Bounds [][2]int

	box BBox
}

// CubeNames lists a file's variables that hold data, in the file's order.
func CubeNames(path string) (names []string, err error) {
	file, err := netcdf.Open(path)
	if err != nil {
		return nil, err
	}
	file.Close()
	for _, v := range file.Vars {
		_, filled := v.Attrs.Find("_FillValue")
		if v.Type.IsNumber() && !isAuxiliary(&file.Header, v) && (filled || len(v.Dims) > 0 && !isStationID(v)) {
			names = append(names, v.Name)
		}
	}
	return names, nil
}

// otherLeads are the leading dimensions that drydown writes, beside time.
var otherLeads = []string{"month", "lag", "scale", "threshold", "class"}

// OpenCube reads a variable's description.
func OpenCube(path, name string, box BBox) (*Cube, error) {
	file, err := netcdf.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	c := &Cube{Var: file.Var(name), Path: path, Global: file.Attrs, box: box}
	if c.Var == nil {
		return nil, fault.Errorf("%s: there is no variable %q. See `ncdump -h` for those it has.", path, name)
	}
	var clock *netcdf.Var
	if len(c.Dims) > 0 {
		if clock = along(&file.Header, c.Dims[0], isTime); clock != nil || slices.Contains(otherLeads, c.Dims[0]) {
			c.Lead = c.Dims[0]
		}
	}
	f, err := stackForm(file, name, c.Lead != "")
	if err != nil {
		return nil, err
	}
	part, err := f.space.crop(&box)
	if c.Space = part.Space; err != nil || clock == nil {
		return c, err
	}
	stamps, err := readStamps(file, &axes{clock: clock, bounds: boundsOf(&file.Header, clock)})
	if err != nil {
		return nil, err
	}
	c.Calendar = stamps.calendar
	for i, at := range stamps.at {
		if c.Stamps = append(c.Stamps, calendar.FloorDiv(at, day)); stamps.bounds != nil {
			c.Bounds = append(c.Bounds, [2]int{calendar.FloorDiv(stamps.bounds[i][0], day), calendar.FloorDiv(stamps.bounds[i][1], day)})
		}
	}
	return c, nil
}

// Axis returns the cube's steps, if they are consecutive days, pentads, months, seasons or years.
func (c *Cube) Axis() (calendar.Axis, bool) {
	for step := calendar.Day; step <= calendar.Year && c.Bounds != nil; step++ {
		a := calendar.Axis{Calendar: c.Calendar, Step: step, First: step.Index(c.Calendar, c.Bounds[0][0]), Len: len(c.Bounds)}
		if len(indices(a.Len, func(i int) bool { return c.Bounds[i] != [2]int{a.Start(i), a.Start(i + 1)} })) == 0 {
			return a, true
		}
	}
	return calendar.Axis{}, false
}

// On places the cube on a space, which must be the same grid unless a way to regrid is named.
func (c *Cube) On(target *Space, regrid string) (*Stack, error) {
	file, err := netcdf.Open(c.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f, err := stackForm(file, c.Name, c.Lead != "")
	if err != nil {
		return nil, err
	}
	p, err := place(f.space, target, &Choices{BBox: c.box, Regrid: regrid})
	if err != nil {
		return nil, err
	} else if p == nil {
		return nil, fault.Errorf("%s: %s lies on %s,\nbut %s lies on %s.\n%s", c.Path, c.Name, f.space, target.path, target, mismatchAdvice(f.space, target))
	}
	return newStack(file, f, p)
}

package grid

import (
	"slices"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
)

type axisKind uint8

const (
	unknownAxis axisKind = iota
	yAxis
	xAxis
	depthAxis
	versionAxis // ERA5's expver, on which only one index holds data at each step
	extraAxis   // known to be neither time nor space
)

func hasUnit(v *netcdf.Var, direction string) bool {
	unit := strings.ToLower(strings.NewReplacer("_", "", " ", "", "degrees", "degree").Replace(v.Attrs.Text("units")))
	return unit == "degree"+direction || unit == "degree"+direction[:1]
}

func isLatitude(v *netcdf.Var) bool {
	standard := v.Attrs.Text("standard_name")
	return v.Type.IsNumber() && standard != "grid_latitude" &&
		(standard == "latitude" || hasUnit(v, "north") || listed("lat latitude lats nav_lat xlat", strings.ToLower(v.Name)))
}

func isLongitude(v *netcdf.Var) bool {
	standard := v.Attrs.Text("standard_name")
	return v.Type.IsNumber() && standard != "grid_longitude" &&
		(standard == "longitude" || hasUnit(v, "east") || listed("lon longitude lons long nav_lon xlong", strings.ToLower(v.Name)))
}

func isTime(v *netcdf.Var) bool {
	return v.Type.IsNumber() && (calendar.IsTimeUnit(v.Attrs.Text("units")) || spellsDates(v))
}

// spellsDates recognizes the axis of some ERA5 monthly downloads: 20120701 and so on.
func spellsDates(v *netcdf.Var) bool {
	return v.Name == "date" && v.IsCoordinate() && (v.Attrs.Text("units") == "" || v.Attrs.Text("units") == "1")
}

// isAuxiliary reports whether a variable describes others, and is no data itself.
func isAuxiliary(h *netcdf.Header, v *netcdf.Var) bool {
	if v.IsCoordinate() || isLatitude(v) || isLongitude(v) || isTime(v) || v.Attrs.Text("cf_role") != "" ||
		strings.HasSuffix(v.Name, "_bnds") || strings.HasSuffix(v.Name, "_bounds") {
		return true
	}
	return slices.ContainsFunc(h.Vars, func(other *netcdf.Var) bool {
		return other.Attrs.Text("bounds") == v.Name || listed(other.Attrs.Text("coordinates"), v.Name)
	})
}

// along returns the first variable that lies on just that dimension and passes a test.
func along(h *netcdf.Header, dim string, test func(*netcdf.Var) bool) *netcdf.Var {
	if v := h.Var(dim); v != nil && v.IsCoordinate() && test(v) {
		return v
	}
	for _, v := range h.Vars {
		if len(v.Dims) == 1 && v.Dims[0] == dim && test(v) {
			return v
		}
	}
	return nil
}

func kindOfAxis(h *netcdf.Header, dim string) axisKind {
	name := strings.ToLower(dim)
	var axis, standard string
	if v := h.Var(dim); v != nil {
		axis, standard = strings.ToUpper(v.Attrs.Text("axis")), v.Attrs.Text("standard_name")
	}
	lat, lon := along(h, dim, isLatitude) != nil, along(h, dim, isLongitude) != nil
	switch {
	case lat && lon:
		return unknownAxis // stations
	case lat || axis == "Y" || listed("grid_latitude projection_y_coordinate", standard) ||
		listed("lat latitude y rlat nlat j row south_north north_south northing", name):
		return yAxis
	case lon || axis == "X" || listed("grid_longitude projection_x_coordinate", standard) ||
		listed("lon longitude x rlon nlon i col column west_east east_west easting", name):
		return xAxis
	case name == "expver":
		return versionAxis
	case standard == "depth" || strings.Contains(name, "depth") || strings.Contains(name, "layer") || listed("solth levsoi levgrnd", name):
		return depthAxis
	case axis == "Z" || strings.HasPrefix(name, "height") ||
		listed("ensemble ens number member member_id realization model scenario lev level plev pressure_level z zlev step bnds nv", name):
		return extraAxis
	}
	return unknownAxis
}

// axes says what each of a variable's dimensions is, by position; -1 is none.
// A set of stations has only x, and a single series has neither y nor x.
type axes struct {
	time, y, x, version int
	others              []int

	clock, bounds *netcdf.Var   // the time variable, which need not lie on a dimension, and its bounds
	levels        []*netcdf.Var // the coordinates of the other dimensions that offer a choice
}

func findAxes(path string, h *netcdf.Header, v *netcdf.Var, picked Selection) (axes, error) {
	a := axes{time: -1, y: -1, x: -1, version: -1}
	var unknown []int
	for d, dim := range v.Dims {
		// A start date on a dimension of stations is no time axis.
		clock := along(h, dim, func(c *netcdf.Var) bool {
			return isTime(c) && (c.IsCoordinate() || strings.Contains(strings.ToLower(c.Name+c.Attrs.Text("standard_name")), "time"))
		})
		_, isPicked := picked[dim]
		switch kind := kindOfAxis(h, dim); {
		case clock != nil && (a.time < 0 || v.Shape[a.time] == 1 && v.Shape[d] > 1):
			if a.time >= 0 {
				a.others = append(a.others, a.time)
			}
			a.time, a.clock = d, clock
		case clock == nil && listed("time t valid_time", strings.ToLower(dim)):
			return a, fault.Errorf("%s: the dimension %s has no variable with units like \"days since 1970-01-01\", so its dates are unknown. "+
				"Add the units, for instance with ncatted.", path, dim)
		case isPicked || clock != nil:
			a.others = append(a.others, d)
		case kind == yAxis && a.y < 0:
			a.y = d
		case kind == xAxis && a.x < 0:
			a.x = d
		case kind == versionAxis:
			a.version = d
		case kind == unknownAxis:
			unknown = append(unknown, d)
		default:
			a.others = append(a.others, d)
		}
	}
	a.placeUnknown(h, v, unknown)
	if valid := h.Var("valid_time"); valid != nil && len(valid.Dims) > 1 {
		return a, fault.Errorf("%s: time runs over two dimensions, %s, as in a forecast. Download the data with one time axis.",
			path, strings.Join(valid.Dims, " and "))
	}
	for _, d := range a.others {
		if c := h.Var(v.Dims[d]); c != nil && c.IsCoordinate() && c.Type.IsNumber() && !isTime(c) && c.Len() > 1 {
			a.levels = append(a.levels, c)
		}
	}
	a.findClock(h)
	return a, nil
}

// placeUnknown takes unnamed dimensions for the spatial ones that are lacking.
func (a *axes) placeUnknown(h *netcdf.Header, v *netcdf.Var, unknown []int) {
	lacking := 0
	for _, d := range []int{a.y, a.x} {
		if d < 0 {
			lacking++
		}
	}
	for len(unknown) > lacking {
		drop := max(0, slices.IndexFunc(unknown, func(d int) bool { return v.Shape[d] == 1 }))
		a.others = append(a.others, unknown[drop])
		unknown = slices.Delete(unknown, drop, drop+1)
	}
	if len(unknown) == 2 {
		reversed := []string{v.Dims[unknown[1]], v.Dims[unknown[0]]}
		if slices.ContainsFunc(h.Vars, func(c *netcdf.Var) bool { return isLatitude(c) && slices.Equal(c.Dims, reversed) }) {
			slices.Reverse(unknown)
		}
	}
	for _, d := range slices.Backward(unknown) {
		if a.x < 0 {
			a.x = d
		} else {
			a.y = d
		}
	}
	if a.x < 0 {
		a.x, a.y = a.y, -1
	}
}

func (a *axes) findClock(h *netcdf.Header) {
	for _, v := range h.Vars {
		if a.time < 0 && isTime(v) && v.Len() == 1 && (a.clock == nil || v.Name == "time" && a.clock.Name != "valid_time" || v.Name == "valid_time") {
			a.clock = v
		}
	}
	if a.clock != nil {
		a.bounds = boundsOf(h, a.clock)
	}
}

// boundsOf finds a coordinate's bounds, even where no attribute points to them.
func boundsOf(h *netcdf.Header, v *netcdf.Var) *netcdf.Var {
	for _, name := range []string{v.Attrs.Text("bounds"), v.Name + "_bnds", v.Name + "_bounds"} {
		if b := h.Var(name); b != nil && b.Type.IsNumber() && b.Len() == 2*v.Len() {
			return b
		}
	}
	return nil
}

// boundsPair returns the two bounds of the i-th value, however they are laid out.
func boundsPair(coordinate, bounds *netcdf.Var, values []float64, i int) (low, high float64) {
	low, high = values[2*i], values[2*i+1]
	if len(coordinate.Dims) == 1 && len(bounds.Dims) == 2 && bounds.Dims[1] == coordinate.Dims[0] {
		low, high = values[i], values[len(values)/2+i]
	}
	return min(low, high), max(low, high)
}

// spatialDims returns the variable's y and x dimensions, as far as it has them.
func (a *axes) spatialDims(v *netcdf.Var) (dims []string, shape []int) {
	for _, d := range []int{a.y, a.x} {
		if d >= 0 {
			dims, shape = append(dims, v.Dims[d]), append(shape, v.Shape[d])
		}
	}
	return dims, shape
}

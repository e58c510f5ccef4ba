package table

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/grid/netcdf"
	"drydown/internal/staged"
)

// SplitYearAttr marks a stand-in's variable that has a value for each year such as 1970-71.
const SplitYearAttr = "split_year"

func numbers(name string, dims []string, shape []int, values []float64, attrs ...netcdf.Attr) netcdf.Definition {
	return netcdf.Definition{Var: netcdf.Var{Name: name, Type: netcdf.Double, Dims: dims, Shape: shape, Attrs: attrs}, Values: netcdf.Values{Numbers: values}}
}

// standIn writes a NetCDF file for each table, or for each set of tables that make
// one variable, and has it opened under their name.
func (n *network) standIn(out *Imported, scratch string) error {
	folder, err := staged.NewFolder(scratch)
	if err != nil {
		return err
	}
	out.cleanUps = append(out.cleanUps, folder.Discard)
	var (
		dims, labels []string
		shape        []int
		shared       []netcdf.Definition
		files        = map[string][]netcdf.Definition{}
	)
	put := func(label string, vars ...netcdf.Definition) {
		if files[label] == nil {
			labels = append(labels, label)
		}
		files[label] = append(files[label], vars...)
	}
	if n.stations[0] != "" {
		dims, shape = []string{"station"}, []int{len(n.stations)}
		shared = append(shared, netcdf.Definition{Values: netcdf.Values{Strings: n.stations}, Var: netcdf.Var{
			Name: "station_name", Type: netcdf.String, Dims: dims, Shape: shape,
			Attrs: netcdf.Attrs{netcdf.Text("long_name", "station"), netcdf.Text("cf_role", "timeseries_id")},
		}})
	}
	for i, v := range n.variables {
		put(v.label(), v.define(fmt.Sprintf("time%d", i), dims, shape)...)
	}
	for _, f := range n.facts {
		switch f.name {
		case "lat":
			shared = append(shared, numbers(f.name, dims, shape, f.values, netcdf.Text("units", "degrees_north"), netcdf.Text("standard_name", "latitude")))
		case "lon":
			shared = append(shared, numbers(f.name, dims, shape, f.values, netcdf.Text("units", "degrees_east"), netcdf.Text("standard_name", "longitude")))
		default:
			put(f.path, numbers(f.name, dims, shape, f.values, netcdf.Text("units", f.unit)))
		}
	}
	if labels == nil {
		put(n.facts[0].path)
	}
	for i, label := range labels {
		path := filepath.Join(folder.Path, fmt.Sprintf("%d.nc", i))
		if err := netcdf.Create(path, netcdf.Schema{Vars: slices.Concat(shared, files[label])}); err != nil {
			return fmt.Errorf("%s: cannot make a scratch copy in %s: %w. Free some space, or choose another folder with --work-dir.", label, filepath.Dir(folder.Path), err)
		}
		out.Paths, out.cleanUps = append(out.Paths, label), append(out.cleanUps, netcdf.StandIn(label, path))
	}
	return nil
}

func (v *variable) label() string {
	var paths []string
	for _, s := range v.series {
		paths = append(paths, s.path)
	}
	return strings.Join(slices.Compact(paths), " + ")
}

// define gives a variable a time axis of its own.
func (v *variable) define(time string, dims []string, shape []int) []netcdf.Definition {
	s, n := v.series[0], len(v.instants)
	var stamps, bounds []float64
	for _, instant := range v.instants {
		if stamps = append(stamps, float64(instant)); s.step != calendar.Day {
			end := s.step.Start(s.calendar, s.step.Index(s.calendar, instant/calendar.SecondsPerDay)+1)
			bounds = append(bounds, float64(instant), float64(end*calendar.SecondsPerDay))
		}
	}
	attrs, name := netcdf.Attrs{netcdf.Text(grid.RoleAttr, "none")}, s.name
	if s.role != nil {
		attrs = netcdf.Attrs{netcdf.Text(grid.RoleAttr, s.role.Name), netcdf.Text("units", s.unit)}
	}
	if s.split {
		attrs = append(attrs, netcdf.Text(SplitYearAttr, "dated by the first of its two years"))
	}
	if listed("lat lon station station_name bnds", name) || strings.HasPrefix(name, time[:4]) && isNumber(strings.TrimSuffix(name[4:], "_bnds")) {
		name += "_values"
	}
	vars := []netcdf.Definition{
		numbers(time, []string{time}, []int{n}, stamps, netcdf.Text("units", "seconds since 1970-01-01"), netcdf.Text("calendar", s.calendar.String())),
		numbers(name, append([]string{time}, dims...), append([]int{n}, shape...), v.values, attrs...),
	}
	if bounds != nil {
		vars = append(vars, numbers(time+"_bnds", []string{time, "bnds"}, []int{n, 2}, bounds))
	}
	return vars
}

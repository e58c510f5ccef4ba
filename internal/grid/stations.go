package grid

import (
	"cmp"
	"slices"

	"drydown/internal/grid/netcdf"
)

// tidyStations gives the description of stations the one form that both CDO and
// xarray read without complaint. declared is the input's coordinates attribute.
func (s *Space) tidyStations(declared string) {
	located := slices.ContainsFunc(s.Vars, func(c netcdf.Definition) bool { return isLatitude(&c.Var) }) &&
		slices.ContainsFunc(s.Vars, func(c netcdf.Definition) bool { return isLongitude(&c.Var) })
	rank := map[string]int{}
	for i := range s.Vars {
		c := &s.Vars[i]
		isAuxiliary := slices.Contains(s.Auxiliary, c.Name)
		switch {
		case c.Type == netcdf.String && len(c.Dims) < 2 && (isAuxiliary || !located):
			if toChars(c); !isAuxiliary {
				s.Auxiliary = append(s.Auxiliary, c.Name)
			}
		case !isAuxiliary:
		case isLatitude(&c.Var) || isLongitude(&c.Var):
			c.Attrs, rank[c.Name] = c.Attrs.Without("axis"), -1
		case c.Type.IsNumber() && len(c.Dims) == 1 && !listed(declared, c.Name):
			s.Auxiliary = slices.DeleteFunc(s.Auxiliary, func(name string) bool { return name == c.Name })
			s.labels = append(s.labels, c.Name)
		}
	}
	slices.SortStableFunc(s.Auxiliary, func(a, b string) int { return cmp.Compare(rank[a], rank[b]) })
}

// toChars turns strings into a char array, which xarray turns back.
func toChars(c *netcdf.Definition) {
	width := 1
	for _, text := range c.Strings {
		width = max(width, len(text))
	}
	c.Type, c.Dims, c.Shape = netcdf.Char, append(slices.Clip(c.Dims), c.Name+"_length"), append(slices.Clip(c.Shape), width)
	c.Attrs = append(c.Attrs.Without("_Encoding"), netcdf.Text("_Encoding", "utf-8"))
}

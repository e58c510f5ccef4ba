package grid

// Label is one way of telling cells apart: by Names, or else by a number.
type Label struct {
	Heading string
	Names   []string
	At      func(cell int) float64
}

// Labels returns what a table needs to say which cell a row is about. Names come
// first. One place without a name or coordinates needs nothing.
func (s *Space) Labels() (labels []Label) {
	add := func(heading string, at func(row, column int) float64) {
		labels = append(labels, Label{Heading: heading, At: func(cell int) float64 { return at(cell/s.Columns, cell%s.Columns) }})
	}
	along := func(heading string, values []float64, perRow, perColumn int) {
		if values != nil {
			add(heading, spread{values: values, perRow: perRow, perColumn: perColumn}.at)
		} else {
			add(heading, func(row, column int) float64 { return float64(row*perRow + column*perColumn) })
		}
	}
	switch {
	case s.names != nil:
		labels = append(labels, Label{Heading: "station", Names: s.names})
	case s.Located() && len(s.Dims) == 2, s.Cells() == 1:
	case len(s.Dims) == 2:
		along(s.Dims[0], s.y, 1, 0)
		along(s.Dims[1], s.x, 0, 1)
		return labels
	default:
		along("station", nil, 0, 1)
	}
	if s.lat.values != nil {
		add("lat", s.lat.at)
	}
	if s.lon.values != nil {
		add("lon", s.lon.at)
	}
	return labels
}

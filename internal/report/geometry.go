package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid"
)

type shape int

const (
	nowhere  shape = iota // stations without coordinates
	dots                  // stations, or a grid one cell wide
	straight              // rows and columns follow the axes
	curved
)

// A geometry says where cells lie, and how much each counts in a mean.
type geometry struct {
	shape         shape
	rows, columns int
	located       bool // whether centres are longitudes and latitudes
	gridded       bool
	centres       []point
	xEdges        []float64 // of a straight grid
	yEdges        []float64
	weights       []float64 // 0 outside the box
	names         []string
}

func newGeometry(s *grid.Space, box *grid.BBox) *geometry {
	g := &geometry{rows: s.Rows, columns: s.Columns, located: s.Located(), gridded: len(s.Dims) == 2, weights: slices.Repeat([]float64{1}, s.Cells())}
	labels := s.Labels()
	if len(labels) > 0 {
		g.names = labels[0].Names
	}
	if n := len(labels); g.located || g.gridded && s.Cells() > 1 && n >= 2 {
		g.centres = make([]point, s.Cells())
		for i := range g.centres {
			g.centres[i] = point{labels[n-1].At(i), labels[n-2].At(i)}
		}
		g.arrange()
	}
	for i := range g.weights {
		switch {
		case box.String() != "" && !box.Has(g.centres[i].y, g.centres[i].x):
			g.weights[i] = 0
		case g.gridded && g.located:
			if g.weights[i] = g.area(i); math.IsNaN(g.weights[i]) {
				g.weights[i] = 0
			}
		}
	}
	return g
}

// near shifts a longitude by whole turns, to within half a turn of another.
func near(lon, other float64) float64 { return lon - 360*math.Round((lon-other)/360) }

func (g *geometry) arrange() {
	g.shape = dots
	if g.rows > 1 && g.columns > 1 {
		g.shape = straight
		for i, c := range g.centres {
			if c.x != g.centres[i%g.columns].x || c.y != g.centres[i-i%g.columns].y {
				g.shape = curved
			}
		}
	}
	if g.shape != straight {
		if g.located {
			gather(g.centres)
		}
		return
	}
	xs, ys := make([]float64, g.columns), make([]float64, g.rows)
	for i := range xs {
		if xs[i] = g.centres[i].x; i > 0 && g.located {
			xs[i] = near(xs[i], xs[i-1])
		}
	}
	for i := range ys {
		ys[i] = g.centres[i*g.columns].y
	}
	g.xEdges, g.yEdges = edgesOf(xs), edgesOf(ys)
	for i := 0; g.located && i < len(g.yEdges); i++ {
		g.yEdges[i] = min(max(g.yEdges[i], -90), 90)
	}
}

// gather shifts longitudes so that the widest gap between them lies outside the map.
func gather(points []point) {
	var lons []float64
	for _, p := range points {
		if !math.IsNaN(p.x) {
			lons = append(lons, near(p.x, 0))
		}
	}
	if slices.Sort(lons); len(lons) == 0 {
		return
	}
	gap, middle := lons[0]+360-lons[len(lons)-1], (lons[0]+lons[len(lons)-1])/2
	for i := 1; i < len(lons); i++ {
		if d := lons[i] - lons[i-1]; d > gap {
			gap, middle = d, lons[i]-d/2+180
		}
	}
	for i := range points {
		points[i].x = near(points[i].x, middle)
	}
}

// edgesOf puts edges halfway between two or more centres.
func edgesOf(centres []float64) []float64 {
	n := len(centres)
	edges := []float64{1.5*centres[0] - centres[1]/2}
	for i := 1; i < n; i++ {
		edges = append(edges, (centres[i-1]+centres[i])/2)
	}
	return append(edges, 1.5*centres[n-1]-centres[n-2]/2)
}

// centre continues a curved grid by a cell beyond its sides.
func (g *geometry) centre(row, column int, lon float64) point {
	r, c := min(max(row, 0), g.rows-1), min(max(column, 0), g.columns-1)
	if r != row || c != column {
		side, inner := g.centre(r, c, lon), g.centre(2*r-row, 2*c-column, lon)
		return point{2*side.x - inner.x, 2*side.y - inner.y}
	}
	p := g.centres[r*g.columns+c]
	return point{near(p.x, lon), p.y}
}

// corners returns those of a grid's cell, in order around it.
func (g *geometry) corners(cell int) (corners [4]point) {
	row, column := cell/g.columns, cell%g.columns
	for i, d := range [4][2]int{{0, 0}, {0, 1}, {1, 1}, {1, 0}} {
		r, c := row+d[0], column+d[1]
		if g.shape == straight {
			corners[i] = point{g.xEdges[c], g.yEdges[r]}
			continue
		}
		for k := range 4 {
			p := g.centre(r-k/2, c-k%2, g.centres[cell].x)
			corners[i] = point{corners[i].x + p.x/4, corners[i].y + p.y/4}
		}
	}
	return corners
}

const radians = math.Pi / 180

// area is proportional to a cell's on the sphere.
func (g *geometry) area(cell int) float64 {
	if g.shape == dots {
		return math.Cos(g.centres[cell].y * radians)
	}
	c := g.corners(cell)
	for i := range c {
		c[i].y = math.Sin(c[i].y * radians)
	}
	return math.Abs((c[2].x-c[0].x)*(c[3].y-c[1].y)-(c[3].x-c[1].x)*(c[2].y-c[0].y)) / 2
}

// apart returns the angle between two places, in degrees.
func apart(a, b point) float64 {
	dy, dx := math.Sin((a.y-b.y)*radians/2), math.Sin((a.x-b.x)*radians/2)
	return 2 * math.Asin(math.Sqrt(min(1, dy*dy+math.Cos(a.y*radians)*math.Cos(b.y*radians)*dx*dx))) / radians
}

// find returns the station of a name, or the cell at LAT,LON.
func (g *geometry) find(path, place string) (int, error) {
	if cell := slices.Index(g.names, place); cell >= 0 {
		if slices.Contains(g.names[cell+1:], place) {
			return 0, fault.Errorf("%s: several stations are named %q. Give --at LAT,LON.", path, place)
		}
		return cell, nil
	}
	first, second, _ := strings.Cut(place, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(first), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(second), 64)
	switch valid := latErr == nil && lonErr == nil && math.Abs(lat) <= 90 && math.Abs(lon) <= 360; {
	case (!valid || !g.located) && g.names != nil:
		return 0, fault.Errorf("%s: there is no station %q. Give --at one of %s.", path, place, some(g.names))
	case !g.located:
		return 0, fault.Errorf("%s: the file gives no coordinates or station names, so --at cannot be applied. Leave the flag out.", path)
	case !valid:
		return 0, fault.Errorf("--at must be LAT,LON in degrees, such as 41.5,-93.6, not %q.", place)
	}
	best, distance := 0, math.Inf(1)
	for cell, c := range g.centres {
		if d := apart(c, point{lon, lat}); d < distance && g.weights[cell] > 0 {
			best, distance = cell, d
		}
	}
	reach := 0.5
	if g.shape != dots {
		reach = 0
		for _, c := range g.corners(best) {
			reach = max(reach, 1.001*apart(c, g.centres[best]))
		}
	}
	if !(distance <= reach) {
		return 0, fault.Errorf("%s: nothing lies at --at %s; the nearest is %s. The order is LAT,LON.", path, place, clean(g.describe(best)))
	}
	return best, nil
}

func (g *geometry) describe(cell int) string {
	var words []string
	if g.names != nil {
		words = append(words, g.names[cell])
	}
	if g.located {
		words = append(words, latitude(g.centres[cell].y)+" "+longitude(g.centres[cell].x))
	}
	if words == nil {
		return fmt.Sprintf("place %d", cell)
	}
	return strings.Join(words, ", ")
}

func latitude(v float64) string { return degrees(v, "S", "N") }

func longitude(v float64) string { return degrees(near(v, 0), "W", "E") }

func degrees(v float64, negative, positive string) string {
	text := number(math.Round(math.Abs(v)*1e3)/1e3) + "°"
	switch {
	case text == "0°" || text == "180°":
		return text
	case v < 0:
		return text + negative
	}
	return text + positive
}

package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"drydown/internal/fault"
)

var sweepParameters = []string{"rain_frequency", "rain_depth", "emax", "awc"}

// sweepLabel adds the unit, which the calculator's table does not hold.
func sweepLabel(name string) string {
	unit := map[string]string{"rain_frequency": "1/d", "rain_depth": "mm", "total_rain": "mm/d", "emax": "mm/d", "awc": "mm", "t_min": "d", "recovery_time": "d"}[name]
	if strings.HasSuffix(name, "mfpt") {
		unit = "d"
	} else if strings.Contains(name, "variance") {
		unit = "d²"
	}
	return withUnit(name, unit)
}

// sweptParameters returns those that were set, the one with the most values first. The table
// does not say whether --total-rain was one: it was, if that explains the rows with fewer values.
func (t *table) sweptParameters() (names []string, levels map[string][]float64) {
	total := make([]float64, len(t.rows))
	for i := range total {
		total[i], _ = strconv.ParseFloat(strconv.FormatFloat(t.numbers["rain_frequency"][i]*t.numbers["rain_depth"][i], 'g', 6, 64), 64)
	}
	t.numbers["total_rain"], levels = total, map[string][]float64{}
	for _, name := range append([]string{"total_rain"}, sweepParameters...) {
		levels[name] = slices.Compact(slices.Sorted(slices.Values(t.numbers[name])))
	}
	pairs := [][]string{{"rain_frequency", "rain_depth"}, {"rain_frequency", "total_rain"}, {"rain_depth", "total_rain"}}
	size := func(pair []string) int { return len(levels[pair[0]]) * len(levels[pair[1]]) }
	names = append(slices.MinFunc(pairs, func(a, b []string) int { return size(a) - size(b) }), "emax", "awc")
	slices.SortStableFunc(names, func(a, b string) int { return len(levels[b]) - len(levels[a]) })
	return names, levels
}

func (t *table) sweepFigure(name string) (*figure, error) {
	answers := byInterest(t.headings[len(sweepParameters):])
	if name = cmp.Or(name, answers[0]); !slices.Contains(answers, name) {
		return nil, noVariable(t.path, name, answers)
	}
	parameters, levels := t.sweptParameters()
	along, across := parameters[0], parameters[1]
	if len(levels[along]) < 2 {
		return nil, fault.Errorf("%s: no parameter varies. Give the calculator a list or a range, such as --awc 40:200:20.", t.path)
	}
	settings := func(row int, names []string, varying bool) string {
		var words []string
		for _, p := range names {
			if len(levels[p]) > 1 == varying {
				words = append(words, sweepLabel(p)+" = "+number(t.numbers[p][row]))
			}
		}
		return strings.Join(words, ", ")
	}
	headings, panels := group(t.everyRow(), func(row int) string { return settings(row, parameters[2:], true) })
	if len(headings) > mostPanels {
		return nil, fault.Errorf("%s: the sweep needs %d charts, and a figure holds %d. Give %s or %s fewer values.", t.path, len(headings), mostPanels, parameters[2], parameters[3])
	}
	lines := levels[across]
	colours := cool[2:].colours(len(lines))
	if len(lines) == 1 {
		colours[0] = lineColour
	}
	var charts []chart
	for _, heading := range headings {
		charts = append(charts, chart{heading, around(sweepLabel(along), levels[along]), around(sweepLabel(name), t.numbers[name]), func(p pad) {
			_, members := group(panels[heading], func(row int) float64 { return t.numbers[across][row] })
			for i, level := range lines {
				rows := members[level]
				slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(t.numbers[along][a], t.numbers[along][b]) })
				p.line(colours[i], 1.2, t.pick(along, rows), t.pick(name, rows))
			}
		}})
	}
	room := vg.Length(min(len(lines)-1, 1) * 76)
	fig := charted(charts, min(len(charts), 2), vg.Length(max(170, 260/len(charts))), room)
	fig.title, fig.subtitle = "First passage of soil moisture: "+name+" against "+along, settings(0, parameters, false)
	if drawCharts := fig.body; len(lines) > 1 {
		fig.body = func(c draw.Canvas) {
			drawCharts(c)
			sty, at := style(8, text.XLeft, text.YCenter), vg.Point{X: c.Max.X - room, Y: c.Max.Y - 10}
			c.FillText(sty, at, sweepLabel(across))
			for i := 0; i < len(lines); i += (len(lines) + 11) / 12 {
				at.Y -= 12
				c.StrokeLine2(stroke(colours[i], 2), at.X, at.Y-1, at.X+16, at.Y-1)
				c.FillText(sty, at.Add(vg.Point{X: 20}), number(lines[i]))
			}
		}
	}
	return fig, nil
}

package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An axis is a range with its label. Without ticks it gets round ones.
type axis struct {
	label       string
	least, most float64
	ticks       []plot.Tick
}

// around returns an axis that holds all known values, and ends at round ones.
func around(label string, values ...[]float64) axis {
	known := slices.DeleteFunc(slices.Concat(values...), math.IsNaN)
	if len(known) == 0 {
		known = []float64{0}
	}
	edges := roundEdges(slices.Min(known), slices.Max(known), 14)
	return axis{label: label, least: edges[0], most: edges[len(edges)-1]}
}

func (a axis) marks(n int) (ticks []plot.Tick) {
	if a.ticks != nil {
		return a.ticks
	}
	for _, v := range roundEdges(a.least, a.most, n) {
		if slack := (a.most - a.least) * 1e-6; v >= a.least-slack && v <= a.most+slack {
			ticks = append(ticks, plot.Tick{Value: v, Label: number(v)})
		}
	}
	return ticks
}

// A chart is a pair of axes, and what to draw in them.
type chart struct {
	heading string
	x, y    axis
	content func(pad)
}

// A pad is a chart's inside. All charts of a figure have the same margins, so that they line up.
type pad struct {
	draw.Canvas
	x, y axis
}

func (p pad) at(x, y float64) vg.Point {
	return vg.Point{X: p.X((x - p.x.least) / (p.x.most - p.x.least)), Y: p.Y((y - p.y.least) / (p.y.most - p.y.least))}
}

func (p pad) box(colour color.Color, left, bottom, right, top float64) {
	p.FillPolygon(colour, outline(vg.Rectangle{Min: p.at(left, bottom), Max: p.at(right, top)}))
}

// line breaks at missing values, and marks those that have no neighbour.
func (p pad) line(colour color.Color, width vg.Length, xs, ys []float64) {
	const few, piece = 40, 200 // the rasterizer is slow on long paths
	var run []vg.Point
	for i, y := range ys {
		if math.IsNaN(y) {
			continue
		}
		run = append(run, p.at(xs[i], y))
		ends := i+1 == len(ys) || math.IsNaN(ys[i+1])
		if len(ys) <= few || ends && len(run) == 1 {
			p.DrawGlyphNoClip(draw.GlyphStyle{Color: colour, Radius: 1 + width/2, Shape: draw.CircleGlyph{}}, run[len(run)-1])
		}
		if ends || len(run) == piece {
			p.StrokeLines(stroke(colour, width), run)
			if run = run[len(run)-1:]; ends {
				run = nil
			}
		}
	}
}

func (h chart) draw(c draw.Canvas) {
	p := pad{draw.Crop(c, 46, -10, 17, -4), h.x, h.y}
	if h.x.label != "" {
		p.Min.Y += 13
	}
	if sty := style(9, text.XLeft, text.YBottom); h.heading != "" {
		p.Max.Y -= 11
		c.FillText(sty, vg.Point{X: p.Min.X, Y: p.Max.Y + 2}, fit(h.heading, sty, p.Size().X))
	}
	pen := stroke(ink, 0.6)
	for _, t := range h.y.marks(max(6, int(p.Size().Y/22))) {
		y := p.at(0, t.Value).Y
		c.StrokeLine2(stroke(rgb(0xe8e8e8), 0.4), p.Min.X, y, p.Max.X, y)
		c.StrokeLine2(pen, p.Min.X, y, p.Min.X-2.5, y)
		c.FillText(style(8, text.XRight, text.YCenter), vg.Point{X: p.Min.X - 4, Y: y + 1}, t.Label)
	}
	h.content(p)
	c.StrokeLines(pen, outline(p.Rectangle))
	ticks := h.x.marks(max(3, int(p.Size().X/32)))
	for _, t := range ticks {
		x, sty := p.at(t.Value, 0).X, style(8, text.XCenter, text.YTop)
		c.StrokeLine2(pen, x, p.Min.Y, x, p.Min.Y-2.5)
		c.FillText(sty, vg.Point{X: x, Y: p.Min.Y - 4}, fit(t.Label, sty, max(30, p.Size().X/vg.Length(len(ticks)))))
	}
	sty := style(9, text.XCenter, text.YTop)
	c.FillText(sty, vg.Point{X: p.Center().X, Y: p.Min.Y - 16}, fit(h.x.label, sty, p.Size().X))
	sty.Rotation = math.Pi / 2
	c.FillText(sty, vg.Point{X: c.Min.X + 2, Y: p.Center().Y}, fit(h.y.label, sty, c.Size().Y))
}

// charted lays charts out in columns, and leaves some room on the right.
func charted(charts []chart, columns int, rowHeight, room vg.Length) *figure {
	rows := (len(charts) + columns - 1) / columns
	return &figure{height: rowHeight * vg.Length(rows), body: func(c draw.Canvas) {
		for i, h := range charts {
			h.draw(panel(draw.Crop(c, 0, -room, 0, 0), i, rows, columns))
		}
	}}
}

// named returns an axis of distinct things, at 0, 1 and so on.
func named(names []string) axis {
	a := axis{least: -0.5, most: float64(len(names)) - 0.5}
	for i := 0; i < len(names); i += (len(names) + 11) / 12 {
		a.ticks = append(a.ticks, plot.Tick{Value: float64(i), Label: names[i]})
	}
	return a
}

package report

import (
	"bytes"
	"image/color"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Lengths are in points. A figure is as wide as a journal's page.
const (
	figureWidth    = 504
	margin         = 10
	bodyWidth      = figureWidth - 2*margin
	pixelsPerPoint = 3
)

// A figure is a picture with its headings, in no format yet.
type figure struct {
	title, subtitle string
	notes           []string
	height          vg.Length // of the body
	body            func(draw.Canvas)
}

func style(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler,
	}
}

func stroke(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}

func outline(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
}

func rectangle(left, bottom, right, top vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
}

// clean makes a user's text one line that XML and a terminal can hold.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
}

func capital(s string) string {
	first, n := utf8.DecodeRuneInString(s)
	word, _, _ := strings.Cut(s, " ")
	if s == "" || word == s || strings.Contains(word, "_") || word != strings.ToLower(word) {
		return s // a variable's name
	}
	return string(unicode.ToUpper(first)) + s[n:]
}

// fit cuts a text short, if it is wider than a width.
func fit(s string, sty text.Style, width vg.Length) string {
	runes := []rune(clean(s))
	if sty.Width(string(runes)) <= width {
		return string(runes)
	}
	for runes = runes[:min(len(runes), 300)]; len(runes) > 0 && sty.Width(string(runes)+"…") > width; {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// wrap breaks a text into at most three lines of the body's width.
func wrap(s string, sty text.Style) (lines []string) {
	for _, word := range strings.Fields(clean(s)) {
		if n := len(lines); n == 3 || n > 0 && sty.Width(lines[n-1]+" "+word) <= bodyWidth {
			lines[n-1] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i := range lines {
		lines[i] = fit(lines[i], sty, bodyWidth)
	}
	return lines
}

// render draws the figure in the format of a file's extension.
func (f *figure) render(format string) ([]byte, error) {
	type line struct {
		text  string
		style text.Style
		top   vg.Length
	}
	var lines []line
	height := vg.Length(margin)
	add := func(s string, size vg.Length, c color.Color) {
		sty := style(size, text.XLeft, text.YTop)
		sty.Color = c
		for _, s := range wrap(s, sty) {
			lines = append(lines, line{s, sty, height})
			height += size + 3
		}
	}
	add(f.title, 12, ink)
	add(f.subtitle, 9, faintInk)
	top := height + 6
	height = top + f.height + 4
	add(strings.Join(f.notes, " "), 8, faintInk)
	height += margin - 4

	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch format {
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(figureWidth, height), vgimg.UseDPI(72*pixelsPerPoint))}
	case ".pdf":
		canvas = pdfCanvas{vgpdf.New(figureWidth, height)}
	default:
		canvas = vgsvg.New(figureWidth, height)
	}
	c := draw.New(canvas)
	if format != ".png" {
		c.FillPolygon(color.White, outline(c.Rectangle))
	}
	for _, l := range lines {
		c.FillText(l.style, vg.Point{X: margin, Y: height - l.top}, l.text)
	}
	f.body(draw.Canvas{Canvas: canvas, Rectangle: rectangle(margin, height-top-f.height, figureWidth-margin, height-top)})
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil || format != ".svg" {
		return out.Bytes(), err
	}
	return []byte(svgMends.Replace(out.String())), nil
}

// svgMends names fonts of the same widths, and corrects the type that gonum gives a PNG.
// A user's text cannot match, since its quotes are escaped.
var svgMends = strings.NewReplacer(
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`, `style="image-rendering:pixelated" xlink:href="data:image/png;`,
)

// A pdfCanvas spells text in Windows-1252, which is what gonum's PDF fonts hold.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	var encoded []byte
	for _, r := range s {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(face, at, string(encoded))
}

// unprintable returns the characters that a format cannot show.
func unprintable(s, format string) string {
	face := font.DefaultCache.Lookup(style(1, 0, 0).Font, 1).Face
	return strings.Map(func(r rune) rune {
		glyph, _ := face.GlyphIndex(nil, r)
		if _, encodes := charmap.Windows1252.EncodeRune(r); format == ".pdf" && !encodes || format == ".png" && glyph == 0 {
			return r
		}
		return -1
	}, clean(s))
}

// panel returns one of a canvas's equal parts, counted in reading order.
func panel(c draw.Canvas, i, rows, columns int) draw.Canvas {
	w, h := c.Size().X/vg.Length(columns), c.Size().Y/vg.Length(rows)
	left, top := c.Min.X+w*vg.Length(i%columns), c.Max.Y-h*vg.Length(i/columns)
	return draw.Canvas{Canvas: c.Canvas, Rectangle: rectangle(left, top-h, left+w, top)}
}

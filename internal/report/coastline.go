package report

import (
	_ "embed"
	"encoding/binary"
	"math"
	"sync"
)

// packedCoast is Natural Earth's land outline. See coastline.LICENSE, and scripts/coastline.py for the format.
//
//go:embed coastline.bin
var packedCoast []byte

// A point is a longitude and a latitude, or a place on a chart.
type point struct{ x, y float64 }

// coastline returns lines with longitudes from -180 to 180, cut where they meet the date line.
var coastline = sync.OnceValue(func() (lines [][]point) {
	rest := packedCoast
	next := func() float64 {
		v, n := binary.Varint(rest)
		rest = rest[n:]
		return float64(v)
	}
	for len(rest) > 0 {
		var line []point
		var x, y float64
		for range int(next()) {
			x += next()
			y += next()
			p := point{x / 100, y / 100}
			if n := len(line); n > 0 && (math.Abs(p.x-line[n-1].x) > 180 || math.Abs(p.x) == 180 && p.x == line[n-1].x || p.y < -89) {
				lines, line = append(lines, line), nil
			}
			line = append(line, p)
		}
		lines = append(lines, line)
	}
	return lines
})

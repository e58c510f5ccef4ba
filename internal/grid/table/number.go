package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	missingWords = strings.Fields("na n/a n.a. n.a nan null none nil nd n.d. missing nodata m - -- --- – — . .. ... ? * ** *** **** ***** #n/a #na <na> \\n")
	// fills mean missing in any column, and smallFills where they can be no measurement.
	fills      = []float64{-999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -8888, -32767, -32768}
	smallFills = []float64{-99, -99.9, -99.99}

	signs = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")
	// Digits may be grouped in threes, by blanks or by the mark that is not the decimal one.
	groupedPatterns = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?$`),
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ]\d{3})+(,\d*)?$`),
	}
	ungroup = map[byte]*strings.Replacer{'.': strings.NewReplacer(",", "", " ", ""), ',': strings.NewReplacer(".", "", " ", "")}
)

// parseNumber reads a finite decimal number with the given decimal mark.
func parseNumber(text string, mark byte) (float64, bool) {
	foreign := func(r rune) bool { return (r < '0' || r > '9') && r != rune(mark) && !strings.ContainsRune("-+eE", r) }
	if strings.ContainsFunc(text, foreign) {
		if text = signs.Replace(text); groupedPatterns[mark].MatchString(text) {
			text = ungroup[mark].Replace(text)
		} else if strings.ContainsFunc(text, foreign) {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return v, err == nil && math.Abs(v) <= math.MaxFloat32
}

func isNumber(text string) bool {
	if _, ok := parseNumber(text, '.'); ok {
		return true
	}
	_, ok := parseNumber(text, ',')
	return ok
}

func (im *importer) isMissing(text string) bool {
	return text == "" || slices.Contains(missingWords, strings.ToLower(text)) ||
		slices.ContainsFunc(im.Missing, func(word string) bool { return strings.EqualFold(word, text) })
}

// findMark works out the decimal mark from the cells that can be read only one way.
func (im *importer) findMark(l *layout, columns []int) (byte, error) {
	if im.Decimal != "" {
		return map[string]byte{"point": '.', "comma": ','}[im.Decimal], nil
	}
	type cell struct {
		row
		column int
	}
	var point, comma, open *cell
	whole := false
	for _, r := range l.body {
		for _, column := range columns {
			text := r.at(column)
			if !strings.ContainsAny(text, ".,") {
				whole = whole || text != "" && text != "0"
				continue
			}
			if l.delimiter == 0 && !strings.Contains(text, ",") {
				continue // a workbook stores its numbers with a point, whatever it shows
			}
			_, byPoint := parseNumber(text, '.')
			switch _, byComma := parseNumber(text, ','); {
			case byPoint && byComma && (open == nil || !strings.Contains(open.at(open.column), ",") && strings.Contains(text, ",")):
				open = &cell{r, column}
			case byPoint && !byComma && point == nil:
				point = &cell{r, column}
			case byComma && !byPoint && comma == nil:
				comma = &cell{r, column}
			}
		}
	}
	switch {
	case point != nil && comma != nil:
		return 0, l.errorf(comma.row, comma.column, "%q has a decimal comma, but %q in row %d has a point. Use one mark throughout.",
			comma.at(comma.column), point.at(point.column), point.line)
	case comma != nil:
		return ',', nil
	case point == nil && open != nil && (strings.Contains(open.at(open.column), ",") || l.delimiter == ';' || l.delimiter != ',' && whole):
		return 0, l.errorf(open.row, open.column, "the mark in %q could set off decimals or thousands, and no other cell shows which. "+
			"Give --decimal point or --decimal comma.", open.at(open.column))
	}
	return '.', nil
}

// readColumn returns a column's numbers, with NaN for missing ones.
func (im *importer) readColumn(l *layout, column int, small bool) ([]float64, error) {
	values := make([]float64, len(l.body))
	for i, r := range l.body {
		text, mark := r.at(column), l.mark
		if l.delimiter == 0 && !strings.Contains(text, ",") {
			mark = '.'
		}
		v, ok := parseNumber(text, mark)
		if err := l.checkStored(r, column, v); err != nil {
			return nil, err
		}
		switch {
		case (!ok || im.Missing != nil) && im.isMissing(text):
			v = math.NaN()
		case !ok:
			return nil, l.errorf(r, column, "%q under %q is not a number. Correct it, or if it means missing, give --missing %[1]q.", text, l.header.at(column))
		case slices.Contains(fills, v) || small && slices.Contains(smallFills, v):
			im.note("%s: %g is taken as missing", l.sheet, v)
			v = math.NaN()
		}
		values[i] = v
	}
	return values, nil
}

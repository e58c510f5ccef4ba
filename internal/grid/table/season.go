package table

import (
	"slices"
	"strings"

	"drydown/internal/grid/calendar"
)

// seasonStarts gives the first month of each span of three that the engine has a step for.
var seasonStarts = map[string]int{
	"jfm": 1, "amj": 4, "jas": 7, "ond": 10, "q1": 1, "q2": 4, "q3": 7, "q4": 10,
	"janmar": 1, "aprjun": 4, "julsep": 7, "octdec": 10,
	"djf": 12, "mam": 3, "jja": 6, "son": 9, "decfeb": 12, "marmay": 3, "junaug": 6, "sepnov": 9,
}

func seasonOf(text string) int { return seasonStarts[plain(text)] }

// findSeasons takes columns that are named for seasons as a year's parts.
func (l *layout) findSeasons() {
	isSeason := func(column int) bool { return seasonOf(l.header.at(column)) > 0 }
	columns := slices.DeleteFunc(slices.Clone(l.values), func(column int) bool { return !isSeason(column) })
	if l.months == nil && len(columns) > 1 && !l.has(monthKey) && l.holdsYears() {
		l.months, l.values, l.seasonal = columns, slices.DeleteFunc(l.values, isSeason), true
	}
	if l.months == nil && l.has(seasonKey) && !l.has(monthKey) && l.holdsYears() {
		l.seasonal = !slices.ContainsFunc(l.body, func(r row) bool { return seasonOf(r.at(l.keys[seasonKey])) == 0 })
	}
}

// seasonMoments dates a table of seasons: once, or for each column of them. The first
// season is the first of a year that spans two. Otherwise a winter is its January's.
func (im *importer) seasonMoments(l *layout) ([][]moment, error) {
	years, split, err := l.readYears(l.when())
	if err != nil {
		return nil, err
	}
	name := func(k int, r row) string {
		if l.months != nil {
			return l.header.at(l.months[k])
		}
		return r.at(l.keys[seasonKey])
	}
	first, step := seasonOf(name(0, l.body[0])), calendar.Quarter
	if first%3 == 0 {
		step = calendar.Season
	}
	wraps := l.months != nil && first != 12 && first+3*len(l.months) > 13
	if split || wraps || listed(hydrologicalYears, plain(l.header.at(l.when()))) {
		if l.months == nil && first < 9 {
			return nil, l.errorf(l.body[0], l.when(), "the years span two, and the table does not start in autumn. Use calendar years.")
		}
		if err := im.startYears(l, years, split, first); err != nil {
			return nil, err
		}
	} else if first = 0; step == calendar.Season {
		im.note("%s: a winter is taken to belong to the year of its January. If it does not, label the years as 1970-71", l.sheet)
	}
	moments := make([][]moment, max(1, len(l.months)))
	for k := range moments {
		for i, r := range l.body {
			m := moment{Date: calendar.Date{Year: years[i], Month: seasonOf(name(k, r))}, season: step}
			if (m.Month%3 == 0) != (step == calendar.Season) || k > 0 && m.Month%12 != (moments[k-1][i].Month+3)%12 {
				return nil, l.errorf(r, l.when(), "the season %s does not follow the others. Give seasons of one kind, in their order.", strings.TrimSpace(name(k, r)))
			}
			if m.Month < first {
				m.Year++
			} else if first == 0 && m.Month == 12 {
				m.Year--
			}
			moments[k] = append(moments[k], m)
		}
	}
	return moments, nil
}

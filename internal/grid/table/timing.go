package table

import (
	"cmp"
	"slices"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
)

// A timing says when each of a table's rows begins.
type timing struct {
	calendar calendar.Calendar
	// step is Day for whole dates, whatever their spacing.
	step calendar.Step
	// split is whether the years of a yearly table are not the calendar's.
	split bool
}

func (t timing) instant(m moment) int {
	return calendar.SecondsPerDay*t.calendar.Day(calendar.Date{Year: m.Year, Month: max(m.Month, 1), Day: max(m.Day, 1)}) + m.second
}

// readYears reads a column of years. For labels such as 1970-71 it gives the first.
func (l *layout) readYears(column int) (years []int, split bool, err error) {
	_, split = splitYear(l.body[0].at(column))
	for _, r := range l.body {
		year, ok := whole(r.at(column))
		if split {
			year, ok = splitYear(r.at(column))
		}
		if !ok || year > 9999 || year < 100 && len(r.at(column)) < 4 {
			return nil, false, l.errorf(r, column, "%q is no year like the others. Give every row a year of four digits, all as 1970 or all as 1970-71.", r.at(column))
		}
		years = append(years, year)
	}
	return years, split, nil
}

// startYears turns the labels of years that begin in some month into their first years.
func (im *importer) startYears(l *layout, years []int, split bool, first int) error {
	switch {
	case split && first == 1:
		return l.errorf(l.body[0], l.when(), "%q spans two years, but the months start with January or are only numbered. "+
			"Name the months, or give the first with --first-month oct.", l.body[0].at(l.when()))
	case split || first == 1:
	case im.YearLabel == "":
		return l.errorf(l.body[0], l.when(), "the year starts in month %d, and %d could be the year of its start or of its end. "+
			"Give --year-label start or --year-label end.", first, years[0])
	case im.YearLabel == "end":
		for i := range years {
			years[i]--
		}
	}
	return nil
}

func (im *importer) firstMonth() (int, error) {
	month := monthOf(im.FirstMonth)
	if month == 0 && im.FirstMonth != "" {
		return 0, fault.Errorf("--first-month %s is no month. Give a name such as oct, or a number from 1 to 12.", im.FirstMonth)
	}
	return month, nil
}

// monthsAcross returns the month of each cell of a table with a year to a row, by column.
func (im *importer) monthsAcross(l *layout) ([][]moment, error) {
	years, split, err := l.readYears(l.when())
	if err != nil {
		return nil, err
	}
	given, err := im.firstMonth()
	if err != nil {
		return nil, err
	}
	months := make([]int, len(l.months))
	for i, column := range l.months {
		months[i] = cmp.Or(monthOf(l.header.at(column)), monthOf(strings.TrimLeft(l.header.at(column), "mM")))
		if i > 0 && months[i] != months[i-1]%12+1 || i > 11 {
			return nil, l.errorf(l.header, column, "%q does not follow the month before it. Put up to twelve months in their order.", l.header.at(column))
		}
	}
	if numbered := monthOf(l.header.at(l.months[0])) == 0 || isNumber(l.header.at(l.months[0])); numbered && months[0] == 1 {
		if given == 0 && (l.unnamed || listed(hydrologicalYears, plain(l.header.at(l.when())))) {
			return nil, l.errorf(l.body[0], l.months[0], "twelve values to a row, and nothing says which month is first. Give --first-month oct, sep or jan.")
		}
		if months[0] = max(given, 1); given == 0 && !split {
			im.note("%s: the columns numbered 1 to 12 are taken as January to December (--first-month changes that)", l.sheet)
		}
	}
	first := months[0]
	if !split && first+len(months) <= 13 {
		first = 1 // a season within one year
	} else if split && first > 1 && first+len(months) <= 13 {
		return nil, l.errorf(l.body[0], l.when(), "%q spans two years, and these months could lie in either. Label the rows with single years.", l.body[0].at(l.when()))
	}
	if err := im.startYears(l, years, split, first); err != nil {
		return nil, err
	}
	moments := make([][]moment, len(months))
	for i := range moments {
		for _, year := range years {
			index := 12*year + months[0] - 1 + i
			moments[i] = append(moments[i], moment{Date: calendar.Date{Year: index / 12, Month: index%12 + 1}})
		}
	}
	return moments, nil
}

// holdsYears reports whether the column of dates has only years. 2000-01 alone is a month.
func (l *layout) holdsYears() bool {
	column := l.when()
	return !slices.ContainsFunc(l.body, func(r row) bool { return !isYear(r.at(column)) }) &&
		(l.has(monthKey) || l.has(yearKey) && l.has(seasonKey) || slices.ContainsFunc(l.body, func(r row) bool { return r.at(column) != l.body[0].at(column) }))
}

// momentsDown returns the moment of each row.
func (im *importer) momentsDown(l *layout, t *timing) ([]moment, error) {
	if (l.has(dateKey) || !l.has(yearKey)) && !l.holdsYears() {
		if !l.has(dateKey) && !l.isDated(l.body[0].at(l.when())) && (l.delimiter != 0 || len(l.body[0].at(l.when())) < 3) {
			return nil, l.errorf(l.header, l.when(), "there is a column %q, but none of years. Add one named year.", l.header.at(l.when()))
		}
		return im.readDates(l, l.when())
	}
	years, split, err := l.readYears(l.when())
	if err != nil {
		return nil, err
	}
	hydrological := split || listed(hydrologicalYears, plain(l.header.at(l.when())))
	moments := make([]moment, len(years))
	for i, r := range l.body {
		m := &moments[i]
		switch column := l.keys[monthKey]; {
		case column >= 0:
			if m.Month = monthOf(r.at(column)); m.Month == 0 {
				return nil, l.errorf(r, column, "%q is no month. Give its name, or a number from 1 to 12.", r.at(column))
			}
			if l.has(dayKey) {
				var ok bool
				if m.Day, ok = whole(r.at(l.keys[dayKey])); !ok || m.Day == 0 {
					return nil, l.errorf(r, l.keys[dayKey], "%q is no day of a month. Give a number from 1 to 31.", r.at(l.keys[dayKey]))
				}
			}
		case l.has(dayOfYearKey) && !hydrological:
			day, ok := whole(r.at(l.keys[dayOfYearKey]))
			if !ok || day == 0 || day > t.calendar.YearLength(years[i]) {
				return nil, l.errorf(r, l.keys[dayOfYearKey], "%q is no day of the year %d. Count them from 1.", r.at(l.keys[dayOfYearKey]), years[i])
			}
			m.Date = t.calendar.Date(t.calendar.Day(calendar.Date{Year: years[i], Month: 1, Day: day}))
		}
	}
	first := 1
	if t.split = hydrological && !l.has(monthKey); t.split {
		im.note("%s has one value a year, which is dated 1 January of the first year in its label", l.sheet)
	} else if hydrological {
		if first, err = im.firstMonth(); err != nil {
			return nil, err
		}
		if first == 0 || isNumber(l.body[0].at(l.keys[monthKey])) && moments[0].Month == 1 {
			if first = moments[0].Month; first != 9 && first != 10 {
				return nil, l.errorf(l.body[0], l.keys[monthKey], "the years are hydrological, and the table starts with month %q, not September or October. "+
					"Name the months and give the year's first with --first-month, or use calendar years.", l.body[0].at(l.keys[monthKey]))
			}
		}
		if err := im.startYears(l, years, split, first); err != nil {
			return nil, err
		}
	}
	for i := range moments {
		if moments[i].Year = years[i]; moments[i].Month < first && first > 1 {
			moments[i].Year++
		}
	}
	return moments, nil
}

// readTiming returns the instant of each row: once, or for each column of months.
func (im *importer) readTiming(l *layout) (t timing, instants [][]int, err error) {
	for _, r := range l.body {
		c, err := calendar.Parse(r.at(l.keys[calendarKey]))
		if r.line == l.body[0].line {
			t.calendar = c
		}
		if err != nil || c != t.calendar {
			return t, nil, l.errorf(r, l.keys[calendarKey], "%q is not the table's one CF calendar. Give every row the same, such as noleap.", r.at(l.keys[calendarKey]))
		}
	}
	moments := make([][]moment, 1)
	switch {
	case l.seasonal:
		moments, err = im.seasonMoments(l)
	case l.months != nil:
		moments, err = im.monthsAcross(l)
	default:
		moments[0], err = im.momentsDown(l, &t)
	}
	if err != nil {
		return t, nil, err
	}
	t.step, instants = moments[0][0].step(), make([][]int, len(moments))
	for k, column := range moments {
		for i, m := range column {
			switch r := l.body[i]; {
			case m.step() != t.step:
				return t, nil, l.errorf(r, l.when(), "%q names a %s, but the first row a %s. Write all dates one way.", r.at(l.when()), m.step(), t.step)
			case m.Day > 0 && !t.calendar.Has(m.Date):
				return t, nil, l.errorf(r, l.when(), "the %s calendar has no day %d in month %d of %d. Correct the date, or check --date-order.", t.calendar, m.Day, m.Month, m.Year)
			}
			instants[k] = append(instants[k], t.instant(m))
		}
	}
	return t, instants, nil
}

// undated dates, from --start on, values that stand in one column or twelve to a row.
func (im *importer) undated(s *sheet, at int) (*layout, int, error) {
	start, ok := parseMoment(im.Start)
	if !ok || start.open || start.Day > 0 && !calendar.Standard.Has(start.Date) {
		return nil, 0, fault.Errorf("--start %s is no date. Give 1970-10 for months, 1970-10-01 for days or 1970 for years.", im.Start)
	}
	step, column, n := start.step(), s.rows[at].first(), s.rows[at].filled()
	index := step.Index(calendar.Standard, calendar.FloorDiv(timing{}.instant(start), calendar.SecondsPerDay))
	rows := slices.Clone(s.rows[:at])
	for i, r := range s.rows[at:] {
		if r.filled() != n || r.first() != column || n != 1 && (n != 12 || step != calendar.Month) || r.line != s.rows[at].line+i {
			return nil, 0, s.errorf(r, column, "without dates, every row needs one value or twelve months, and none may be blank. Write NA for a missing value, or add dates.")
		}
		for k := range n {
			date := calendar.Standard.Date(step.Start(calendar.Standard, index)).String()
			date = date[:map[calendar.Step]int{calendar.Day: 10, calendar.Month: 7, calendar.Year: 4}[step]]
			rows, index = append(rows, row{r.line, []string{date, r.at(column + k)}}), index+1
		}
	}
	if at > 0 && im.isMissing(rows[at-1].at(column)) && rows[at-1].at(column) != "" {
		return nil, 0, s.errorf(rows[at-1], column, "without dates, the record must start with a number. Take the row out, and move --start on.")
	}
	s.rows = rows
	l := newLayout(s, row{s.rows[at].line, []string{"date", "value"}})
	l.unnamed = true
	return l, at - 1, nil
}

package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drydown/internal/grid/calendar"
)

var monthNames = func() map[string]int {
	all := map[string]int{"sept": 9, "mrz": 3, "juil": 7, "fevr": 2, "janv": 1, "ιουν": 6, "ιουλ": 7}
	for _, year := range []string{
		"january february march april may june july august september october november december",
		"januar februar marz april mai juni juli august september oktober november dezember",
		"janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre", //nolint:misspell // French
		"enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
		"janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
		"gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
		"ιανουαριος φεβρουαριος μαρτιος απριλιος μαιος ιουνιος ιουλιος αυγουστος σεπτεμβριος οκτωβριος νοεμβριος δεκεμβριος",
	} {
		for i, name := range strings.Fields(year) {
			all[name], all[string([]rune(name)[:3])] = i+1, i+1
		}
	}
	delete(all, "jui")
	delete(all, "ιου")
	return all
}()

// whole reads a whole number, which pandas may have written as 1980.0.
func whole(text string) (int, bool) {
	if digits, rest, found := strings.Cut(strings.Replace(text, ",", ".", 1), "."); found && strings.Trim(rest, "0") == "" && len(rest) < 3 {
		text = digits
	}
	n, err := strconv.Atoi(text)
	return n, err == nil && n >= 0
}

// monthOf reads a month's name or number, or returns 0.
func monthOf(text string) int {
	if n, ok := whole(text); ok && n <= 12 {
		return n
	}
	return monthNames[plain(text)]
}

var splitPattern = regexp.MustCompile(`^(\d{4}) ?[-/–_] ?(\d\d|\d{4})$`)

// splitYear reads the first year of a label such as 1970-71.
func splitYear(text string) (int, bool) {
	m := splitPattern.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	first, _ := strconv.Atoi(m[1])
	second, _ := strconv.Atoi(m[2])
	return first, second == first+1 || len(m[2]) == 2 && second == (first+1)%100
}

func isYear(text string) bool {
	n, ok := whole(text)
	_, split := splitYear(text)
	return split || ok && n >= 1500 && n <= 2500
}

// A moment is a date as a table spells it. Its day, or its month too, may be 0.
type moment struct {
	calendar.Date
	second int
	// open is whether the day and the month could be the other way round.
	open bool
	// season is the step of three months that the date begins, or 0.
	season calendar.Step
}

func (m moment) step() calendar.Step {
	switch {
	case m.season != 0:
		return m.season
	case m.Month == 0:
		return calendar.Year
	case m.Day == 0:
		return calendar.Month
	}
	return calendar.Day
}

var (
	clockPattern = regexp.MustCompile(`(?i)(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$`)
	partPattern  = regexp.MustCompile(`\d+|\pL+`)
)

// parseMoment reads a date with a four-digit year. An open one is read day first.
func parseMoment(text string) (m moment, ok bool) {
	if len(text) > 60 {
		return m, false
	}
	if strings.Contains(text, ":") {
		clock := clockPattern.FindStringSubmatch(text)
		if clock == nil {
			return m, false
		}
		hour, _ := strconv.Atoi(clock[1])
		minute, _ := strconv.Atoi(clock[2])
		if clock[4] != "" {
			if hour %= 12; strings.EqualFold(clock[4], "pm") {
				hour += 12
			}
		}
		if text, m.second = strings.TrimSuffix(text, clock[0]), 3600*hour+60*minute; m.second > calendar.SecondsPerDay {
			return m, false
		}
	}
	shape, n := "", []int{}
	for _, part := range partPattern.FindAllString(text, -1) {
		number, err := strconv.Atoi(part)
		switch {
		case err != nil && monthOf(part) > 0:
			shape, n = shape+"M", append(n, monthOf(part))
		case err != nil && listed("st nd rd th de of m monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun", strings.ToLower(part)):
		case err != nil || number == 0:
			return m, false
		case len(part) <= 2:
			shape, n = shape+"n", append(n, number)
		case len(part) == 4:
			shape, n = shape+"Y", append(n, number)
		case len(part) == 6:
			shape, n = shape+"Yn", append(n, number/100, number%100)
		case len(part) == 8:
			shape, n = shape+"Ynn", append(n, number/10000, number/100%100, number%100)
		default:
			return m, false
		}
	}
	switch shape {
	case "Y":
		m.Year = n[0]
	case "Yn", "YM":
		m.Year, m.Month = n[0], n[1]
	case "nY", "MY":
		m.Year, m.Month = n[1], n[0]
	case "Ynn", "YMn":
		m.Date = calendar.Date{Year: n[0], Month: n[1], Day: n[2]}
	case "nMY", "nnY":
		m.Date, m.open = calendar.Date{Year: n[2], Month: n[1], Day: n[0]}, shape == "nnY"
	case "MnY":
		m.Date = calendar.Date{Year: n[2], Month: n[0], Day: n[1]}
	default:
		return m, false
	}
	return m, (m.Month <= 12 || m.open) && m.step() == []calendar.Step{calendar.Year, calendar.Month, calendar.Day}[len(n)-1]
}

// The days from which workbooks count. Excel believes in 29 February 1900, its day 60.
var (
	epoch1900 = calendar.Proleptic.Day(calendar.Date{Year: 1899, Month: 12, Day: 30})
	epoch1904 = calendar.Proleptic.Day(calendar.Date{Year: 1904, Month: 1, Day: 1})
)

// serial reads a workbook's count of days. Larger numbers spell dates, as 198001 does.
func (s *sheet) serial(text string) (moment, bool) {
	days, ok := parseNumber(text, '.')
	if s.delimiter != 0 || !ok || days < 0 || days >= 150_000 {
		return moment{}, false
	}
	if s.from1904 {
		days += float64(epoch1904 - epoch1900)
	} else if days < 60 {
		days++
	}
	seconds := 60 * int(math.Round(days*1440))
	return moment{Date: calendar.Proleptic.Date(epoch1900 + seconds/calendar.SecondsPerDay), second: seconds % calendar.SecondsPerDay}, true
}

// readDates reads a column of dates. Their order of day and month is never guessed.
func (im *importer) readDates(l *layout, column int) ([]moment, error) {
	moments := make([]moment, len(l.body))
	var dayFirst, monthFirst, open *row
	// Numbers that all look like years are not the days of 1904 to 1906.
	counted := slices.ContainsFunc(l.body, func(r row) bool {
		x, ok := parseNumber(r.at(column), '.')
		return ok && (x < 1500 || x > 2500)
	})
	for i := range l.body {
		r := &l.body[i]
		m, ok := l.serial(r.at(column))
		if !ok || !counted {
			m, ok = parseMoment(r.at(column))
		}
		switch moments[i] = m; {
		case !ok && len(r.at(column)) == 5 && isNumber(r.at(column)):
			return nil, l.errorf(*r, column, "%q looks like a spreadsheet's count of days, which may start in 1900 or 1904. "+
				"Format the column as dates and save it again, or give the .xlsx file.", r.at(column))
		case !ok:
			return nil, l.errorf(*r, column, "%q is no date with a four-digit year. Write dates as 1980-01-31, or months as 1980-01.", r.at(column))
		case !m.open:
		case m.Day > 12 && dayFirst == nil:
			dayFirst = r
		case m.Month > 12 && monthFirst == nil:
			monthFirst = r
		case m.Day != m.Month && open == nil:
			open = r
		}
	}
	switch {
	case im.DateOrder != "":
	case dayFirst != nil && monthFirst != nil:
		return nil, l.errorf(*monthFirst, column, "%q has the month first, but %q in row %d has the day first. Write all dates one way.",
			monthFirst.at(column), dayFirst.at(column), dayFirst.line)
	case dayFirst == nil && monthFirst == nil && open != nil:
		return nil, l.errorf(*open, column, "%q could have the day or the month first, and no other date shows which. "+
			"Give --date-order dmy or --date-order mdy.", open.at(column))
	}
	for i := range moments {
		if m := &moments[i]; m.open && (im.DateOrder == "mdy" || im.DateOrder == "" && monthFirst != nil) {
			m.Day, m.Month = m.Month, m.Day
		}
	}
	return moments, nil
}

// Package calendar does date arithmetic in the CF calendars, and divides their
// years into days, pentads and months. It imports only the standard library.
//
// A day number counts days since 1970-01-01 in its own calendar.
package calendar

import (
	"fmt"
	"strings"
)

// SecondsPerDay is the length of every day: CF time has no leap seconds.
const SecondsPerDay = 86400

// Calendar is one of the CF calendars.
type Calendar uint8

// The CF calendars. Standard is Julian up to 1582-10-04 and Gregorian from the
// next day, 1582-10-15.
const (
	Standard Calendar = iota
	Proleptic
	Julian
	NoLeap
	AllLeap
	Day360
)

var names = [...]string{"standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"}

// Parse reads a calendar attribute. An empty one means Standard.
func Parse(name string) (Calendar, error) {
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "", "standard", "gregorian", "utc", "tai":
		return Standard, nil
	case "proleptic_gregorian":
		return Proleptic, nil
	case "julian":
		return Julian, nil
	case "noleap", "no_leap", "365_day", "365_days", "365":
		return NoLeap, nil
	case "all_leap", "366_day", "366_days", "366":
		return AllLeap, nil
	case "360_day", "360_days", "360":
		return Day360, nil
	}
	return 0, fmt.Errorf("unknown calendar %q; the known ones are %s", name, strings.Join(names[:], ", "))
}

func (c Calendar) String() string { return names[c] }

// Agrees reports whether two calendars give the same date to every day from the
// given one on.
func (c Calendar) Agrees(other Calendar, from int) bool {
	return c == other || c <= Proleptic && other <= Proleptic && from >= reformDay
}

// Date is a day's name in some calendar.
type Date struct{ Year, Month, Day int }

func (d Date) String() string { return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day) }

const (
	reformDay = -141427 // 1582-10-15
	julianLag = 13      // days by which the Julian 1970-01-01 follows the Gregorian one
)

var daysBefore = [...]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// FloorDiv divides, rounding down. The divisor must be positive.
func FloorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// Day returns the day number of a date. Days past a month's end run on into the
// next month.
func (c Calendar) Day(d Date) int {
	plain := 365*(d.Year-1970) + daysBefore[d.Month-1] + d.Day - 1
	year := d.Year // the last year whose February is over
	if d.Month <= 2 {
		year--
	}
	julian := plain + FloorDiv(year, 4) - 492
	gregorian := julian - FloorDiv(year, 100) + FloorDiv(year, 400) + 15
	switch c {
	case Day360:
		return 360*(d.Year-1970) + 30*(d.Month-1) + d.Day - 1
	case NoLeap:
		return plain
	case AllLeap:
		return plain + year - 1969
	case Julian:
		return julian
	case Standard:
		if gregorian < reformDay {
			return julian + julianLag
		}
	case Proleptic:
	}
	return gregorian
}

// Date returns the date of a day number.
func (c Calendar) Date(day int) Date {
	if c == Standard {
		if day < reformDay {
			return Julian.Date(day - julianLag)
		}
		c = Proleptic
	}
	year := 1970 + FloorDiv(400*day, c.Day(Date{2370, 1, 1}))
	for c.Day(Date{year, 1, 1}) > day {
		year--
	}
	for c.Day(Date{year + 1, 1, 1}) <= day {
		year++
	}
	month := (day-c.Day(Date{year, 1, 1}))/31 + 1
	for month < 12 && c.Day(Date{year, month + 1, 1}) <= day {
		month++
	}
	return Date{year, month, day - c.Day(Date{year, month, 1}) + 1}
}

// Has reports whether the calendar has the date.
func (c Calendar) Has(d Date) bool {
	return d.Month >= 1 && d.Month <= 12 && d.Day >= 1 && d.Day <= 31 && c.Date(c.Day(d)) == d
}

// YearLength returns the number of days in a year.
func (c Calendar) YearLength(year int) int {
	return c.Day(Date{year + 1, 1, 1}) - c.Day(Date{year, 1, 1})
}

// Format writes an instant, in seconds since 1970-01-01, as a date, with the
// time of day unless that is midnight.
func (c Calendar) Format(seconds int) string {
	day := FloorDiv(seconds, SecondsPerDay)
	text := c.Date(day).String()
	if clock := seconds - day*SecondsPerDay; clock != 0 {
		text += fmt.Sprintf(" %02d:%02d", clock/3600, clock/60%60)
	}
	return text
}

package calendar

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestProlepticAgreesWithTheStandardLibrary(t *testing.T) {
	for day := -800_000; day < 200_000; day += 13 {
		y, m, d := time.Unix(int64(day)*SecondsPerDay, 0).UTC().Date()
		if got, want := Proleptic.Date(day), (Date{y, int(m), d}); got != want {
			t.Fatalf("day %d is %v, want %v", day, got, want)
		}
	}
}

// The dates are what cftime 1.6.2's num2date gives.
func TestInstants(t *testing.T) {
	for _, c := range []struct {
		units    string
		calendar Calendar
		value    float64
		want     string
	}{
		{"days since 0001-01-01", Standard, 730121, "2000-01-01"},
		{"days since 0001-01-01", Proleptic, 730119, "2000-01-01"},
		{"days since 0001-01-01", Julian, 730134, "2000-01-01"},
		{"days since 0001-01-01 00:00:00", NoLeap, 729635, "2000-01-01"},
		{"days since 1582-10-04", Standard, 1, "1582-10-15"},
		{"days since 1859-12-01", Day360, 52560.5, "2005-12-01 12:00"},
		{"days since 2001-01-01", AllLeap, 59, "2001-02-29"},
		{"hours since 1900-01-01 00:00:0.0", Standard, 1016833, "2016-01-01 01:00"},
		{"days since 1949-12-01T00:00:00Z", Standard, 31.5, "1950-01-01 12:00"},
		{"days since 1950-1-1 00:00", Standard, 59, "1950-03-01"},
		{"days since 1980-1-1 0:0:0", Standard, 366, "1981-01-01"},
		{"days since 1970-01-01 00:00:00 0:00", Julian, 17897, "2019-01-01"},
		{"seconds since 1970-01-01", Proleptic, 1341100800, "2012-07-01"},
		{"months since 1960-01-01", Day360, 13.5, "1961-02-16"},
		// These are beyond cftime, and worked out from their meaning.
		{"months since 1960-01-01", Standard, 13, "1961-02-01"},
		{"Years since 1900", Standard, 3, "1903-01-01"},
		{"days since 19000101", Standard, 31, "1900-02-01"},
		{"day as %Y%m%d.%f", Standard, 20120701.5, "2012-07-01 12:00"},
	} {
		k, err := ParseClock(c.units, c.calendar)
		if err != nil {
			t.Error(err)
			continue
		}
		at, err := k.Instant(c.value)
		if got := c.calendar.Format(at); err != nil || got != c.want {
			t.Errorf("%v %s (%v) = %s, %v; want %s", c.value, c.units, c.calendar, got, err, c.want)
		}
	}
}

func TestZoneAndBadOrigins(t *testing.T) {
	if k, err := ParseClock("hours since 2000-01-01 00:00 -06:30", Standard); err != nil || k.Zone != -23400 {
		t.Errorf("zone %d, %v", k.Zone, err)
	}
	for _, units := range []string{"days", "days since", "days since 2001-02-29", "furlongs since 2000-01-01",
		"days since 1582-10-10", "days since 2000-13-01", "days since 2000-01-01 25:00"} {
		if _, err := ParseClock(units, Standard); err == nil {
			t.Errorf("%q was accepted", units)
		}
	}
}

func TestStepsTileTheCalendar(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Calendar(rapid.IntRange(0, 5).Draw(t, "calendar"))
		s := Step(rapid.IntRange(0, int(Year)).Draw(t, "step"))
		day := rapid.IntRange(-800_000, 200_000).Draw(t, "day")
		if got := c.Day(c.Date(day)); got != day {
			t.Fatalf("day %d came back as %d", day, got)
		}
		i := s.Index(c, day)
		if s.Start(c, i) > day || s.Start(c, i+1) <= day {
			t.Fatalf("day %d is outside its step %d", day, i)
		}
	})
}

func TestPentadsLeaveOutTheLeapDay(t *testing.T) {
	year := Axis{Calendar: Standard, Step: Pentad}.Over(Years{2012, 2012})
	if year.Len != 73 || year.Date(11) != (Date{2012, 2, 25}) || year.Date(12) != (Date{2012, 3, 2}) {
		t.Errorf("%d pentads; the 12th starts %v and the 13th %v", year.Len, year.Date(11), year.Date(12))
	}
	leap := Date{2012, 2, 29}
	skips := func(s Step, c Calendar) bool {
		day := c.Day(leap)
		return !slices.Contains(slices.Collect(s.Parts(c, s.Index(c, day), Day)), day)
	}
	if !skips(Pentad, Standard) || skips(Month, Standard) || skips(Pentad, Day360) || Pentad.Slots(Day360) != 72 {
		t.Error("only pentads of real years skip 29 February")
	}
}

func FuzzClock(f *testing.F) {
	f.Add("days since 1980-1-1 0:0:0", uint8(0), 1.5)
	f.Add("months since 1960-01-31T06:00Z", uint8(5), -7.25)
	f.Add("day as %Y%m%d.%f", uint8(3), 20120701.5)
	f.Fuzz(func(t *testing.T, units string, calendar uint8, value float64) {
		c := Calendar(calendar % 6)
		k, err := ParseClock(units, c)
		if err != nil {
			return
		}
		if at, err := k.Instant(value); err == nil && !c.Has(c.Date(FloorDiv(at, SecondsPerDay))) {
			t.Errorf("%v %s gave the impossible date %s", value, units, c.Format(at))
		}
	})
}

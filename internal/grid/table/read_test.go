package table

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"drydown/internal/fault"
	"drydown/internal/grid"
)

// describe reads a text as a file of some name. It lists each variable as
// "role[unit]", and then each of its values as "station/date=value".
func describe(name, text string, o Options) (string, error) {
	im := &importer{Options: o, choices: grid.NewChoices(), wanted: grid.Roles}
	s, err := im.readText(name, []byte(text))
	if err != nil {
		return "", err
	}
	if found, err := im.readSheet(s); err != nil || !found {
		return "no table", err
	}
	n, err := im.join()
	if err != nil {
		return "", err
	}
	var parts []string
	for _, v := range n.variables {
		s, role := v.series[0], "?"
		if s.role != nil {
			role = s.role.Name
		}
		parts = append(parts, role+"["+s.unit+"]")
		for i, x := range v.values {
			if !math.IsNaN(x) {
				when := s.calendar.Format(v.instants[i/len(n.stations)])
				parts = append(parts, strings.TrimPrefix(fmt.Sprintf("%s/%s=%g", n.stations[i%len(n.stations)], when, x), "/"))
			}
		}
	}
	return strings.Join(parts, " "), nil
}

func TestLayouts(t *testing.T) {
	const two = "precip[mm] 1980-01-01=1.5 1980-02-01=2"
	const wet = "precip[mm] 1970-11-01=1 1970-12-01=2 1971-01-01=3"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("date\tprecip\r\n1980-01\t1,5\r\n1980-02\t2\r\n")
	for _, c := range []struct {
		name, text string
		o          Options
		want       string
	}{
		{"a.csv", "year,month,precip_mm\n1980,1,1.5\n1980,2,2\n", Options{}, two},
		{"a.csv", wide, Options{}, two},
		{"a.csv", "\ufeffStation X\nDate;2024-05-01\n\nJahr;Monat;Rain (mm)\n;;\n1980;Feb;2\n1980;Januar;1,5\n1980;3;NA\n1980;4;-9999\nTotal;;3,5\n", Options{}, two},
		{"a.txt", "A title of words\nyear month rain\n1980 1 1,5\n1980 2 2,0\nSource: the 2nd report of 1990\n", Options{}, two},
		{"a.csv", ",date,prcp\n0,Jan 1980,1.5\n1,Feb 1980,2.0\n", Options{}, two},
		{"a.csv", "date,rain\n02/01/1980,2\n01/01/1980,1.5\n", Options{DateOrder: "mdy"}, two},
		{"rain.csv", "198001,1.5\n198002,2\n", Options{}, two},
		{"rain.txt", "mm\n1.5\n2\n", Options{Start: "1980-01"}, two},
		{"a.csv", "date,rain\n1980-01,1.5\n1980-02,2\n1980-03,T\n", Options{Missing: []string{"t"}}, two},
		{"a.csv", "date,rain\n12.1.1980,1\n13.1.1980,2\n", Options{}, "precip[mm] 1980-01-12=1 1980-01-13=2"},
		{"a.csv", "year,doy,tmax_f\n1980,60,50\n", Options{}, "tmax[f] 1980-02-29=50"},
		{"a.csv", "Year,Month,Date,rain\n1980,2,3,4\n", Options{}, "precip[mm] 1980-02-03=4"},
		{"a.csv", "date,calendar,rain\n1980-02-30,360_day,4\n", Options{}, "precip[mm] 1980-02-30=4"},
		{"a.csv", "date;rain\n1980-01;1.234,5\n", Options{}, "precip[mm] 1980-01-01=1234.5"},
		{"a.csv", "date,rain,pet_mm\n,inches,mm\n1980-01,1,2\n", Options{}, "precip[inches] 1980-01-01=1 pet[mm] 1980-01-01=2"},
		{"rain.csv", "date,A,E\n1980-01,1,2\n", Options{}, "precip[mm] A/1980-01-01=1 E/1980-01-01=2"},
		{"rain.csv", "date,A,B\n-,-,-\n1980-01,1,2\n", Options{}, "precip[mm] A/1980-01-01=1 B/1980-01-01=2"},
		{"rain.csv", "date,Gary (IN),Muncie (IN)\n1980-01,1,2\n", Options{}, "precip[mm] Gary (IN)/1980-01-01=1 Muncie (IN)/1980-01-01=2"},
		{"a.csv", "Rainfall in inches\ndate,M\xe1laga,B\n1980-01,1,2\n", Options{}, "precip[inches] Málaga/1980-01-01=1 B/1980-01-01=2"},
		{"a.csv", "station,date,flow\n007,1980-01,1\n'=B,1980-01,2\n", Options{}, "flow[] 007/1980-01-01=1 =B/1980-01-01=2"},
		{"a.csv", "Precipitation\n,Nov,Dec,Jan,Sum\n1970-71,1,2,3,6\nMean,1,2,3,6\n", Options{}, wet},
		{"rain.csv", "Year,Nov,Dec,Jan\n1971,1,2,3\n", Options{YearLabel: "end"}, wet},
		{"a.csv", "year,month,rain\n1970/71,Nov,1\n1970/71,Dec,2\n1970/71,Jan,3\n", Options{FirstMonth: "oct"}, wet},
		{"rain.csv", "1970-71,NA,NA,1,2,3,NA,NA,NA,NA,NA,NA,NA\n", Options{FirstMonth: "sep"}, wet},
		{"rain.csv", "year,value\n1999-00,500\n2000-01,600\n", Options{}, "precip[mm] 1999-01-01=500 2000-01-01=600"},
		{"rain.csv", "year,Oct-Dec,Jan-Mar\n1970-71,1,2\n1971-72,3,\n", Options{}, "precip[mm] 1970-10-01=1 1971-01-01=2 1971-10-01=3"},
		{"a.csv", "year,season,rain\n1971,DJF,1\n1971,MAM,2\n", Options{}, "precip[mm] 1970-12-01=1 1971-03-01=2"},
	} {
		if got, err := describe(c.name, c.text, c.o); err != nil || got != c.want {
			t.Errorf("%q\n got %s (%v)\nwant %s", c.text, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"date,rain\n01/01/1980,1\n01/02/1980,2\n":                 "line 3, column 1: \"01/02/1980\" could have the day or the month first",
		"date,rain\n13/01/1980,1\n01/14/1980,2\n":                 "Write all dates one way",
		"date,rain\n1980-01-01,1\n1/2/80,2\n":                     "four-digit year",
		"date,rain\n1981-02-29,1\n":                               "no day 29 in month 2",
		"date;rain\n1980-01;1,234\n":                              "--decimal",
		"date;rain\n1980-01;1.234\n1980-02;987\n":                 "--decimal",
		"date;rain\n1980-01;1.234\n":                              "--decimal",
		"date;rain\n1980-01;1,5\n1980-02;2.5\n":                   "Use one mark",
		"date,rain\n1980-01,1,5\n":                                "no heading",
		"date,rain\n1980-01,1\n1980-01,2\n":                       "row 3: rain for 1980-01-01 was already given in rain.csv, row 2",
		"date,rain\n1980-01,0x10\n":                               "not a number",
		"date,rain,rain\n1980-01,1,2\n":                           "a second column",
		"date,rain\n1980-01,\"1\n1980-02,2\n":                     "not closed",
		"date,rain\n1980-01,1\nwhen,pet\n1980-02,2\n":             "another table",
		"date a b\n1980-01 1 2\n1980-02 3\n":                      "Write NA",
		"date,PR,Bahia,Acre\n1980-01,1,2,3\n":                     "--columns",
		"date,rain anomaly\n1980-01,1\n":                          "--var ROLE=rain_anomaly",
		"date,A (mm),B (inches)\n1980-01,1,2\n":                   "another unit",
		"year,Oct,Nov,Dec,Jan\n1971,1,2,3,4\n":                    "--year-label",
		"1970-71,1,2,3,4,5,6,7,8,9,10,11,12\n":                    "--first-month",
		"year,Jan,Feb,Mar\n1970-71,1,2,3\n":                       "spans two years",
		"station,lat,date,rain\nA,1,1980-01,1\nA,2,1980-02,1\n":   "one value",
		"water year,month,rain\n1971,10,1\n1971,11,1\n1971,1,1\n": "--year-label",
	} {
		if got, err := describe("rain.csv", text, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %s (%v), want an error with %s", text, got, err, want)
		}
	}
}

func TestHeadings(t *testing.T) {
	for heading, want := range map[string]string{
		"precip_mm": "precip mm", "Rain (mm)": "precip mm", "Total rainfall in inches": "precip inches", "pet_mm_day": "pet mm/day",
		"precip mm/day": "precip mm/day", "Max Temp [°F]": "tmax °F", "Mean temperature": "tmean ", "rh_pct": "rh pct", "u2_m_s": "wind m/s",
		"rs_mj_m2_day": "solar mj/m2/day", "sun_hours": "sunshine ", "Rain (0.1 mm)": "precip 0.1 mm", "flow_cfs": "flow ft3/s",
		"cloud_pct": "", "precip_3": "", "rain days": "", "et0_published": "", "E": "",
	} {
		got := ""
		if role, unit := readHeading(heading); role != nil {
			got = role.Name + " " + unit
		}
		if got != want {
			t.Errorf("%q is read as %q, want %q", heading, got, want)
		}
	}
}

func TestSerialDates(t *testing.T) {
	// Excel shows 5 July 2011 for 40729, or for 39267 in a workbook that counts from 1904.
	for text, s := range map[string]*sheet{"40729": {}, "39267": {from1904: true}} {
		if m, ok := s.serial(text); !ok || m.String() != "2011-07-05" {
			t.Errorf("%s is read as %v", text, m)
		}
	}
}

func TestOversizedFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.csv")
	if err := os.WriteFile(path, nil, 0o666); err != nil || os.Truncate(path, maxBytes+1) != nil {
		t.Fatal("cannot make a sparse file")
	}
	if _, err := (&importer{}).open(context.Background(), path); !fault.Is(err) || !strings.Contains(err.Error(), "100 MiB") {
		t.Errorf("got %v", err)
	}
	if _, err := describe("a.csv", strings.Repeat(",", maxCells+1), Options{}); !fault.Is(err) || !strings.Contains(err.Error(), "cells") {
		t.Errorf("got %v", err)
	}
}

// FuzzText holds that any text is read or refused with a message, and never panics.
func FuzzText(f *testing.F) {
	for _, seed := range []string{
		"station,lat,year,month,day,rain\nA,1,1980,1,2,3\n", "t\n;Oct;Nov;Dec;Jan\n1970-71;1,5;2;3;4\n", "date a b\n1/13/1980 1 2\n",
		"name,awc\nA,1\n", "year,DJF,MAM\n1971,1,2\n1972,3,4\n", "1\n2\n", "year,1,2,3,4,5,6,7,8,9,10,11,12\n1980,1\n", "date,rain\n,mm\n1980-01-01 1:00 pm,1\n",
	} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, text string, flags bool) {
		o := Options{}
		if flags {
			o = Options{Start: "1970-01", FirstMonth: "oct", YearLabel: "end", DateOrder: "mdy"}
		}
		if _, err := describe("rain.csv", text, o); err != nil && !fault.Is(err) {
			t.Errorf("%v is no input error", err)
		}
	})
}

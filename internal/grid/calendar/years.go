package calendar

import (
	"fmt"
	"regexp"
	"strconv"
)

// Years is a range of years, both ends included. The zero value means that none
// was given.
type Years struct{ First, Last int }

var yearsPattern = regexp.MustCompile(`^\s*(\d{1,5})\s*(?:[-–:/]\s*(\d{1,5})\s*)?$`)

// Set reads "1979-2017" or "2012".
func (y *Years) Set(text string) error {
	m := yearsPattern.FindStringSubmatch(text)
	if m == nil {
		return fmt.Errorf("expected years such as 1979-2017")
	}
	first, _ := strconv.Atoi(m[1])
	last := first
	if m[2] != "" {
		last, _ = strconv.Atoi(m[2])
	}
	if last < first || last == 0 {
		return fmt.Errorf("expected the first year and then the last, in full, such as 1979-2017")
	}
	*y = Years{first, last}
	return nil
}

// Type names the value in help text.
func (*Years) Type() string { return "YEARS" }

// Given reports whether the range was set.
func (y Years) Given() bool { return y != Years{} }

// Len returns the number of years.
func (y Years) Len() int { return y.Last - y.First + 1 }

func (y Years) String() string {
	if !y.Given() {
		return ""
	}
	return fmt.Sprintf("%d-%d", y.First, y.Last)
}

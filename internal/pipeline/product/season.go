package product

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A season is a run of whole months, which may cross the new year. The zero value is none.
type season struct{ first, last time.Month }

// Set reads "nov-jun", "November-June", "11-6" or "jul".
func (s *season) Set(text string) error {
	var months []time.Month
	for word := range strings.SplitSeq(strings.ToLower(text), "-") {
		number, _ := strconv.Atoi(word)
		for m := time.January; m <= time.December; m++ {
			if number == int(m) || len(word) >= 3 && strings.HasPrefix(strings.ToLower(m.String()), word) {
				months = append(months, m)
			}
		}
	}
	if n := strings.Count(text, "-") + 1; len(months) != n || n > 2 {
		return errors.New("expected the first month and the last, such as nov-jun, or oct-sep for a hydrological year")
	}
	*s = season{months[0], months[len(months)-1]}
	return nil
}

func (*season) Type() string { return "MONTH-MONTH" }

func (s *season) given() bool { return s.first != 0 }

func (s *season) String() string {
	if !s.given() {
		return ""
	}
	return strings.ToLower(s.first.String()[:3] + "-" + s.last.String()[:3])
}

func (s *season) months() int { return int(s.last-s.first+12)%12 + 1 }

// slots lists its months, counted from 0, in order.
func (s *season) slots() []int {
	year := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}
	return slices.Concat(year, year)[s.first-1:][:s.months()]
}

package product

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// A sweep is a flag that takes a number, a list, or a range FROM:TO:STEP.
type sweep struct {
	text   string
	values []float64
}

const longestSweep = 10_000

func (s *sweep) Set(text string) error {
	separator := ","
	if strings.Contains(text, ":") {
		separator = ":"
	}
	var numbers []float64
	for word := range strings.SplitSeq(text, separator) {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return errors.New("expected a number, a list such as 50,100, or a range such as 0.1:0.5:0.05")
		}
		numbers = append(numbers, v)
	}
	if *s = (sweep{text, numbers}); separator == "," {
		return nil
	}
	if len(numbers) != 3 || !(numbers[2] > 0) || numbers[1] < numbers[0] || (numbers[1]-numbers[0])/numbers[2] >= longestSweep {
		return errors.New("expected FROM:TO:STEP, rising, in fewer than 10,000 steps")
	}
	s.values = make([]float64, int((numbers[1]-numbers[0])/numbers[2]+1e-9)+1)
	for i := range s.values {
		s.values[i] = numbers[0] + float64(i)*numbers[2]
	}
	return nil
}

func (*sweep) Type() string { return "VALUES" }

func (s *sweep) String() string { return s.text }

package machine

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Bytes is a size, which can be a flag.
type Bytes int64

// MiB is a mebibyte.
const MiB Bytes = 1 << 20

var bytesPattern = regexp.MustCompile(`(?i)^\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(ib|i|b)?|b)?\s*$`)

// Set reads "2GiB", "500MB" or, as Slurm writes it, "2G", which is 2GiB.
func (b *Bytes) Set(text string) error {
	m := bytesPattern.FindStringSubmatch(text)
	if m == nil {
		return errors.New("expected a size such as 512MiB or 2GiB")
	}
	size, _ := strconv.ParseFloat(m[1], 64)
	if base := 1024.0; m[2] != "" {
		if strings.EqualFold(m[3], "b") {
			base = 1000
		}
		size *= math.Pow(base, float64(1+strings.Index("kmgt", strings.ToLower(m[2]))))
	}
	if size < 1 || size > 1<<60 {
		return errors.New("expected a size above 0, such as 512MiB or 2GiB")
	}
	*b = Bytes(size)
	return nil
}

// Type names the value in help text.
func (*Bytes) Type() string { return "SIZE" }

// String rounds up, so that the size it names is always enough.
func (b Bytes) String() string {
	size, units := float64(b), []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"}
	for size >= 1024 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	if size < 100 {
		return strconv.FormatFloat(math.Ceil(size*10)/10, 'f', -1, 64) + units[0]
	}
	return strconv.FormatFloat(math.Ceil(size), 'f', -1, 64) + units[0]
}

package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"drydown/internal/fault"
)

// A sheet is the text of a table's cells, without its blank rows.
type sheet struct {
	path, name string // the name is "" unless it is a workbook's
	rows       []row
	delimiter  rune // 0 in a workbook
	from1904   bool // whether a workbook counts its days from then
	odd        map[position]oddity
}

type row struct {
	line  int // from 1
	cells []string
}

func (r row) at(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (s *sheet) add(line int, cells []string) {
	for i, cell := range cells {
		cells[i] = tidy(cell)
	}
	if r := (row{line, cells}); r.filled() > 0 {
		s.rows = append(s.rows, r)
	}
}

// tidy takes off what cannot be seen, and the marks that keep a cell from being a formula.
func tidy(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '\x1a' })
	if strings.HasPrefix(cell, "'") && looksLikeFormula(cell[1:]) {
		cell = cell[1:]
	} else if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		cell = cell[2 : len(cell)-1]
	}
	return norm.NFC.String(cell)
}

func (s *sheet) String() string {
	if s.name == "" {
		return s.path
	}
	return fmt.Sprintf("%s, sheet %q", s.path, s.name)
}

func (s *sheet) stem() string {
	return strings.TrimSuffix(filepath.Base(s.path), filepath.Ext(s.path))
}

// errorf reports a fault in a cell.
func (s *sheet) errorf(r row, column int, format string, args ...any) error {
	where := fmt.Sprintf("line %d, column %d", r.line, column+1)
	if s.name != "" {
		name, _ := excelize.CoordinatesToCellName(column+1, r.line)
		where = "cell " + name
	}
	return fault.Errorf("%s, %s: %s", s, where, fmt.Sprintf(format, args...))
}

// open reads a file by what it holds, whatever its name says.
func (im *importer) open(ctx context.Context, path string) ([]*sheet, error) {
	var data []byte
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		return nil, fault.Errorf("%s: not a regular file. Save the data to a file first.", path)
	case info.Size() > maxBytes:
		return nil, fault.Errorf("%s: it has %d bytes, over the limit of %d MiB for a table. Split it, or convert it to NetCDF.", path, info.Size(), maxBytes>>20)
	default:
		data, err = os.ReadFile(path)
	}
	var pathError *fs.PathError
	switch {
	case errors.As(err, &pathError):
		return nil, fault.Errorf("%s: %w. Check the path and its permissions.", path, pathError.Err)
	case len(data) == 0:
		return nil, fault.Errorf("%s: the file is empty. Save it again.", path)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return im.readWorkbook(ctx, path, data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, fault.Errorf("%s: an Excel 97-2003 workbook, or one with a password. Save it as .xlsx without a password, or as CSV.", path)
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return nil, fault.Errorf("%s: not a table but gzip data. Unpack it with gunzip.", path)
	}
	s, err := im.readText(path, data)
	return []*sheet{s}, err
}

func tooManyCells(path string) error {
	return fault.Errorf("%s: it has more than %d cells, the limit for a table. Split it, or convert it to NetCDF.", path, maxCells)
}

// few lists the first of some names.
func few(names []string) string {
	const shown = 6
	if len(names) > shown {
		names = append(slices.Clone(names[:shown]), fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(names, ", ")
}

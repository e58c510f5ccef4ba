package table

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/netcdf"
	"drydown/internal/progress"
	"drydown/internal/staged"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestResultWithoutTime(t *testing.T) {
	folder, dims, shape := t.TempDir(), []string{"y", "x"}, []int{2, 2}
	from := filepath.Join(folder, "in.nc")
	must(t, netcdf.Create(from, netcdf.Schema{Vars: []netcdf.Definition{
		numbers("risk", dims, shape, []float64{0.1, 2, 3, -1}, netcdf.Numbers("_FillValue", netcdf.Double, -1)),
		numbers("kind", dims, shape, []float64{0, 1, 1, 0}, netcdf.Numbers("flag_values", netcdf.Byte, 0, 1), netcdf.Text("flag_meanings", "wet very_dry")),
	}}))
	write := func(name string) string {
		r := &Result{Path: filepath.Join(folder, name), Space: &grid.Space{Dims: dims, Rows: 2, Columns: 2}, Names: []string{"risk", "kind"}, Steps: 1}
		to, err := staged.Create(r.Path, false)
		must(t, err)
		must(t, r.Write(context.Background(), from, to, progress.New(io.Discard, true)))
		must(t, to.Commit())
		return r.Path
	}
	text, err := os.ReadFile(write("out.csv"))
	if must(t, err); string(text) != "y,x,risk,kind\n0,0,0.1,0\n0,1,2,1\n1,0,3,1\n1,1,,0\n" {
		t.Errorf("the CSV is\n%s", text)
	}
	book, err := excelize.OpenFile(write("out.xlsx"))
	must(t, err)
	rows, err := book.GetRows(stationSheet)
	if must(t, err); fmt.Sprint(rows) != "[[y x risk kind] [0 0 0.1 wet] [0 1 2 very dry] [1 0 3 very dry] [1 1  wet]]" {
		t.Errorf("the sheet is %v", rows)
	}
}

func TestOutputLimits(t *testing.T) {
	for _, c := range []struct {
		path         string
		cells, steps int
		fits         bool
	}{
		{"a.xlsx", 1, 1_048_575, true}, {"a.XLSX", 1, 1_048_576, false}, {"a.xlsx", 5000, 1001, false},
		{"a.csv", 200_000, 1000, true}, {"a.csv", 200_001, 1000, false},
	} {
		r := &Result{Path: c.path, Space: &grid.Space{Rows: 1, Columns: c.cells}, Names: []string{"a"}, Steps: c.steps}
		if err := r.Check(); (err == nil) != c.fits {
			t.Errorf("%v: %v", c, err)
		}
	}
}

func TestBadWorkbookParts(t *testing.T) {
	const broken = "<worksheet><sheetData><row>"
	for size, want := range map[uint64]string{maxUnzipped + 1: "500 MiB", uint64(len(broken)): "cannot be read"} {
		var data bytes.Buffer
		archive := zip.NewWriter(&data)
		part, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", CompressedSize64: uint64(len(broken)), UncompressedSize64: size})
		must(t, err)
		_, err = io.WriteString(part, broken)
		must(t, err)
		must(t, archive.Close())
		if _, err := (&importer{}).readWorkbook(context.Background(), "a.xlsx", data.Bytes()); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

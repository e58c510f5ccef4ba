package tables

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"drydown/e2e/internal/kit"
	"drydown/internal/grid/netcdf"
)

func TestAggregateReadsItsOwnTables(t *testing.T) {
	for _, text := range []string{
		"station,lat,lon,date,precip,tmax,elevation\n'=1+1,1.5,2,1980-01-01,0.1,-3,10\n'=1+1,1.5,2,1980-02-01,,4,10\n" +
			"\"Ä, b\",3,4,1980-01-01,7,8,20\n\"Ä, b\",3,4,1980-02-01,9,10,20\n",
		"date,calendar,precip\n1850-02-29,360_day,1\n1850-02-30,360_day,2\n1850-03-01,360_day,3\n",
		"date,precip,pet\n1899-12-22,1,4\n1899-12-27,2,5\n1900-01-01,3,6\n",
	} {
		path := write(t, "in.csv", text)
		gives(t, text, "aggregate", path)
		book, _ := into(t, "out.xlsx", "aggregate", path)
		gives(t, text, "aggregate", book)
	}
}

func TestGridToCSV(t *testing.T) {
	axes := []netcdf.Definition{
		kit.Axis("time", []float64{0, 1}, "units", "days since 2000-01-01"), kit.Axis("lat", []float64{10, 20}), kit.Axis("lon", []float64{1, 2, 3}),
	}
	path := kit.Write(t, filepath.Join(t.TempDir(), "in.nc"), append(axes,
		kit.Data("pr", axes, func(i []int) float64 { return float64(100*i[0] + 10*i[1] + i[2]) }, "units", "mm"))...)
	want := "lat,lon,date,precip\n"
	for cell := range 6 {
		for day := range 2 {
			want += fmt.Sprintf("%d,%d,2000-01-0%d,%d\n", 10+10*(cell/3), 1+cell%3, 1+day, 100*day+10*(cell/3)+cell%3)
		}
	}
	gives(t, want, "aggregate", path)
}

// rising has thirty years, each wetter than the last in every month.
func rising(t *testing.T, name string) string {
	text := "year,month,=cmd(),B\n"
	for i := range 360 {
		text += fmt.Sprintf("%d,%d,%d,%d\n", 1971+i/12, 1+i%12, 10+3*(i/12), 200-3*(i/12))
	}
	return write(t, name, text)
}

func TestPercentileTableMatchesNetCDF(t *testing.T) {
	args := []string{"percentile", rising(t, "rain.csv"), "--role", "precip"}
	path, _ := into(t, "out.csv", args...)
	got, r := kit.ReadTable(t, path).Numbers("percentile"), kit.Make(t, args...)
	kit.Near(t, "percentile", got, append(r.Series("percentile", 0), r.Series("percentile", 1)...), 1e-5)
	if !(got[0] < 5 && got[359] > 95 && got[360] > 95 && got[719] < 5) {
		t.Errorf("the driest and wettest years rank %v", []float64{got[0], got[359], got[360], got[719]})
	}
}

func TestWorkbookOfIndices(t *testing.T) {
	input := rising(t, "rain.csv")
	path, _ := into(t, "spi.xlsx", "spi", input, "--scale", "1,3")
	book, err := excelize.OpenFile(path)
	must(t, err)
	if got := book.GetSheetList(); !slices.Equal(got, []string{"spi_1", "spi_3", "provenance"}) {
		t.Fatalf("the sheets are %v", got)
	}
	rows, err := book.GetRows("spi_1")
	must(t, err)
	formula, _ := book.GetCellFormula("spi_1", "B1")
	if !slices.Equal(rows[0], []string{"date", "=cmd()", "=cmd() class", "B", "B class"}) || formula != "" || len(rows) != 361 || rows[360][0] != "2000-12-01" {
		t.Fatalf("%d rows, from %v to %v", len(rows), rows[0], rows[len(rows)-1])
	}
	kit.Says(t, rows[1][2], "drought")
	kit.Says(t, rows[1][4], "wet")
	var got []float64
	for _, row := range rows[1:] {
		x, _ := strconv.ParseFloat(row[3], 64)
		got = append(got, x)
	}
	kit.Near(t, "spi_1", got, kit.Make(t, "spi", input, "--scale", "1").Series("spi_1", 1), 1e-6)
	provenance, err := book.GetRows("provenance")
	must(t, err)
	kit.Says(t, fmt.Sprint(provenance), "input_precip_files "+input, "option_scale 1,3")

	parts, err := zip.OpenReader(path)
	must(t, err)
	defer parts.Close() //nolint:errcheck // only read
	for name, want := range map[string]string{"xl/charts/chart2.xml": "!$D$2:$D$361", "xl/worksheets/sheet2.xml": "<drawing "} {
		part, err := fs.ReadFile(parts, name)
		if must(t, err); !strings.Contains(string(part), want) {
			t.Errorf("%s lacks %s", name, want)
		}
	}
}

func TestTooWideForExcel(t *testing.T) {
	header, row := "date", "1980-01"
	for i := range 8001 {
		header, row = header+",s"+strconv.Itoa(i), row+",1"
	}
	folder := t.TempDir()
	o := kit.Finish(t, kit.Command("aggregate", write(t, "rain.csv", header+"\n"+row+"\n"), "-o", filepath.Join(folder, "out.xlsx")))
	if kit.Says(t, o.Stderr, "8001 places", "--bbox"); o.Code != 2 || kit.Names(t, folder) != nil {
		t.Errorf("exit code %d, and %v left behind", o.Code, kit.Names(t, folder))
	}
}

func TestInputIsNeverReplaced(t *testing.T) {
	const text = "date,rain\n1980-01,1\n"
	path := write(t, "a.csv", text)
	for _, input := range []string{path, filepath.Dir(path)} {
		o := kit.Finish(t, kit.Command("aggregate", input, "-o", path, "--overwrite"))
		if after, _ := os.ReadFile(path); o.Code != 2 || string(after) != text {
			t.Errorf("exit code %d, and the input holds %q", o.Code, after)
		}
	}
}

// The expected values are those of the R package SPEI.
func TestRealStations(t *testing.T) {
	path, _ := into(t, "out.csv", "spei", kit.Shared(t, "reference/balance/inputs.csv"), "--var", "balance=inputs", "--scale", "3")
	got, want := kit.ReadTable(t, path), kit.ReadTable(t, kit.Shared(t, "reference/balance/spei_3.csv"))
	const months = 1296
	if last := got["station"][10*months]; last != "helsinki" {
		t.Fatalf("the last station is %s", last)
	}
	kit.Near(t, "helsinki", got.Numbers("spei_3")[10*months:], want.Numbers("helsinki"), 2e-4)
}

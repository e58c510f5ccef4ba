package tables

import (
	"archive/zip"
	"io/fs"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"drydown/e2e/internal/kit"
)

func edit(t *testing.T, path string, change func(*excelize.File)) {
	t.Helper()
	book, err := excelize.OpenFile(path)
	must(t, err)
	change(book)
	must(t, book.Save())
}

func part(t *testing.T, path, name string) string {
	t.Helper()
	parts, err := zip.OpenReader(path)
	must(t, err)
	defer parts.Close() //nolint:errcheck // only read
	data, err := fs.ReadFile(parts, name)
	must(t, err)
	return string(data)
}

// withCell writes a workbook of two months' flow, with the second spelled in XML.
func withCell(t *testing.T, cell string) string {
	t.Helper()
	from := workbook(t, "from.xlsx", sheet{"Gauge", [][]any{{"date", "flow"}, {"1980-01", 1}, {"1980-02", 77}}})
	parts, err := zip.OpenReader(from)
	must(t, err)
	defer parts.Close() //nolint:errcheck // only read
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for _, f := range parts.File {
		w, err := archive.Create(f.Name)
		must(t, err)
		_, err = w.Write([]byte(strings.Replace(part(t, from, f.Name), `<c r="B3"><v>77</v></c>`, cell, 1)))
		must(t, err)
	}
	must(t, archive.Close())
	return write(t, "river.xlsx", data.String())
}

func TestCellsThatAreNoMeasurements(t *testing.T) {
	const first = "date,flow\n1980-01-01,1\n1980-02-01,"
	gives(t, first+"6\n", "aggregate", withCell(t, `<c r="B3"><f>2*3</f><v>6</v></c>`))
	gives(t, first+"\n", "aggregate", withCell(t, `<c r="B3" t="str"><f>""</f><v></v></c>`))
	for cell, want := range map[string]string{
		`<c r="B3"><f>2*3</f><v></v></c>`: "cell B3: the formula has no saved result",
		`<c t="b"><v>1</v></c>`:           "cell B3: TRUE or FALSE",
		`<c r="B3"><v>6</c>`:              "cannot be read as an Excel workbook",
	} {
		kit.Refused(t, []string{"aggregate", withCell(t, cell)}, want)
	}
	may := time.Date(2024, 5, 12, 0, 0, 0, 0, time.UTC)
	path := workbook(t, "river.xlsx", sheet{"Gauge", [][]any{{"date", "flow"}, {"1980-01", 45424}, {"1980-02", may}}})
	kit.Refused(t, []string{"aggregate", path}, "cell B3: a date stands among the values")
}

func TestChartAxes(t *testing.T) {
	path, _ := into(t, "out.xlsx", "spi", rising(t, "rain.csv"))
	kit.Says(t, part(t, path, "xl/charts/chart1.xml"), `formatCode="yyyy-mm"`, `tickLblSkip val="15"`, `srgbClr val="404040"`)
	path, _ = into(t, "out.xlsx", "spi", rising(t, "rain.csv"), "--season", "nov-jun")
	kit.Says(t, part(t, path, "xl/charts/chart1.xml"), `formatCode="yyyy"`)
}

func TestDecilesAreNumbers(t *testing.T) {
	path, _ := into(t, "out.xlsx", "deciles", rising(t, "rain.csv"), "--scale", "1")
	book, err := excelize.OpenFile(path)
	must(t, err)
	if got, _ := book.GetCellValue("deciles_1", "C2"); got != "10" {
		t.Errorf("the wettest year is in decile %q", got)
	}
	kit.Says(t, part(t, path, "xl/charts/chart1.xml"), "!$C$2:$C$361")
}

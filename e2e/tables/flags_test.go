package tables

import (
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"

	"drydown/e2e/internal/kit"
)

func TestChoosingSheets(t *testing.T) {
	month := func(name string, rain int) sheet { return sheet{name, [][]any{{"date", "rain"}, {"1980-01", rain}}} }
	path := workbook(t, "data.xlsx", month("A", 1), month("B", 2), month("C", 3))
	edit(t, path, func(book *excelize.File) {
		must(t, book.SetSheetVisible("B", false))
		must(t, book.SetSheetVisible("C", false, true))
	})
	kit.Says(t, gives(t, "date,precip\n1980-01-01,1\n", "aggregate", path).Stderr, `hidden sheet "B"`, `hidden sheet "C"`)
	gives(t, "date,precip\n1980-01-01,2\n", "aggregate", path, "--sheet", "b")
	gives(t, "station,date,precip\nA,1980-01-01,1\nC,1980-01-01,3\n", "aggregate", path, "--sheet", "A,C")
	kit.Refused(t, []string{"aggregate", path, "--sheet", "Z"}, "no sheet", "A, B, C")
	kit.Refused(t, []string{"aggregate", path, "--sheet", "A,Z"}, "--sheet Z", "A, B, C")
	kit.Refused(t, []string{"aggregate", write(t, "a.csv", "date,rain\n1980-01,1\n"), "--sheet", "A"}, "workbook")
}

func TestEncoding(t *testing.T) {
	text, err := charmap.Windows1253.NewEncoder().String("year;month;Αθήνα\n1980;1;1,5\n")
	must(t, err)
	path := write(t, "rain.csv", text)
	gives(t, "station,date,precip\nΑθήνα,1980-01-01,1.5\n", "aggregate", path, "--encoding", "windows-1253")
	kit.Says(t, gives(t, "station,date,precip\nÁèÞíá,1980-01-01,1.5\n", "aggregate", path).Stderr, "--encoding")
	kit.Refused(t, []string{"aggregate", path, "--encoding", "1253"}, "windows-1253")
}

func TestDecimalMark(t *testing.T) {
	path := write(t, "a.csv", "date;rain\n1980-01;1,234\n")
	kit.Refused(t, []string{"aggregate", path}, "--decimal")
	gives(t, "date,precip\n1980-01-01,1.234\n", "aggregate", path, "--decimal", "comma")
	gives(t, "date,precip\n1980-01-01,1234\n", "aggregate", path, "--decimal", "point")
	kit.Refused(t, []string{"aggregate", write(t, "a.csv", "date;rain\n1980-01;1.5\n"), "--decimal", "comma"}, "not a number")
}

func TestColumns(t *testing.T) {
	path := write(t, "rain.csv", "date,PR,BA,AC\n1980-01,1,2,3\n")
	kit.Refused(t, []string{"aggregate", path}, "--columns")
	gives(t, "station,date,precip\nPR,1980-01-01,1\nBA,1980-01-01,2\nAC,1980-01-01,3\n", "aggregate", path, "--columns", "stations")
	gives(t, "date,precip\n1980-01-01,1\n", "aggregate", path, "--columns", "variables")
}

func TestStationsNamedLikeHeadings(t *testing.T) {
	for name, stops := range map[string]bool{"ID": true, "Long": true, "Basin": true, "MO": false, "No": false, "Alt": true} {
		path := write(t, "rain.csv", "year,month,KS,"+name+"\n1980,1,1,2\n1980,2,3,4\n")
		const first = "station,date,precip\nKS,1980-01-01,1\nKS,1980-02-01,3\n"
		gives(t, first+name+",1980-01-01,2\n"+name+",1980-02-01,4\n", "aggregate", path, "--columns", "stations")
		if stops {
			kit.Refused(t, []string{"aggregate", path}, name, "--columns stations")
		} else {
			kit.Says(t, gives(t, first, "aggregate", path).Stderr, name, "--columns stations")
		}
	}
	gives(t, "station,date,precip\n7,1980-01-01,1\n8,1980-01-01,2\n", "aggregate", write(t, "rain.csv", "date,id,value\n1980-01,7,1\n1980-01,8,2\n"))
}

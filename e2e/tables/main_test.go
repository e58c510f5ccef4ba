// Package tables tests station tables as inputs and outputs.
package tables

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/xuri/excelize/v2"

	"drydown/e2e/internal/kit"
)

func TestMain(m *testing.M) { kit.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// into runs a command into a file of some name, which must be all that it leaves.
func into(t *testing.T, name string, args ...string) (string, kit.Outcome) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	o := kit.Run(t, append(args, "-o", path)...)
	if left := kit.Names(t, filepath.Dir(path)); len(left) != 1 {
		t.Errorf("the output's folder holds %v", left)
	}
	return path, o
}

// gives checks the whole of a command's CSV.
func gives(t *testing.T, want string, args ...string) kit.Outcome {
	t.Helper()
	path, o := into(t, "out.csv", args...)
	got, err := os.ReadFile(path)
	if must(t, err); string(got) != want {
		t.Errorf("drydown %v wrote\n%s\nwant\n%s", args, got, want)
	}
	return o
}

type sheet struct {
	name string
	rows [][]any
}

func workbook(t *testing.T, name string, sheets ...sheet) string {
	t.Helper()
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), name)
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		must(t, err)
		for i, row := range s.rows {
			cell, _ := excelize.CoordinatesToCellName(1, i+1)
			must(t, book.SetSheetRow(s.name, cell, &row))
		}
	}
	must(t, book.SaveAs(path))
	return path
}

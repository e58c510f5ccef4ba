package tables

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"drydown/e2e/internal/kit"
)

func TestUnitsAndProvenance(t *testing.T) {
	path := write(t, "farm.csv", "year,month,Rain (inches),tmax_f,pet\n1980,1,2,50,30\n1980,3,0.5,32,40\n")
	r := kit.Make(t, "aggregate", path)
	kit.Near(t, "tmax", kit.Every(r.Values("tmax"), 0, 2), []float64{10, 0}, 1e-5)
	kit.Near(t, "precip", kit.Every(r.Values("precip"), 0, 2), []float64{50.8, 12.7}, 1e-5)
	kit.Says(t, r.Stderr, "pet has no unit, and is taken as mm in the step", "in "+path)
	if files := r.Attrs.Text("input_precip_files"); files != path || strings.Contains(r.Stderr, ".drydown-") {
		t.Errorf("the input is named %q, and the run said:\n%s", files, r.Stderr)
	}
	gives(t, "date,pet\n1980-01-01,930\n1980-02-01,\n1980-03-01,1240\n", "aggregate", path, "--outputs", "pet", "--units", "pet=mm/day")
}

func TestStationsJoinByName(t *testing.T) {
	rain := write(t, "rain.csv", "date,A,B\n1980-01,1,2\n")
	pet := write(t, "b.csv", "station,date,pet\nb,1980-01,20\na,1980-01,10\n")
	sites := write(t, "sites.csv", "station;latitude;longitude;awc (cm)\nC;1;1;1\nB;38,5;23;15\nA;-7;110;20\n")
	gives(t, "station,lat,lon,date,precip,pet,awc\nA,-7,110,1980-01-01,1,10,200\nB,38.5,23,1980-01-01,2,20,150\n", "aggregate", rain, pet, sites)
	kit.Refused(t, []string{"aggregate", rain, write(t, "pet.csv", "date,C,D\n1980-01,1,2\n")}, "same name")
	kit.Refused(t, []string{"aggregate", rain, write(t, "sites.csv", "station,lat\nX,1\nY,2\n")}, "same names")
}

func TestFilesJoin(t *testing.T) {
	early, late := write(t, "rain1.csv", "date,Athens\n1980-01,1\n"), write(t, "rain2.csv", "date,Athens\n1980-02,2\n")
	pet := write(t, "pet.txt", "Year Jan Feb Mar\n1980 3 4 5\n")
	gives(t, "station,date,precip,pet\nAthens,1980-01-01,1,3\nAthens,1980-02-01,2,4\nAthens,1980-03-01,,5\n", "aggregate", early, late, pet)
}

func TestRoleOfAnUnnamedTable(t *testing.T) {
	path := write(t, "my-data.csv", "year,month,A,B\n1980,1,1,2\n")
	kit.Refused(t, []string{"aggregate", path}, path, "--var ROLE=my_data")
	gives(t, "station,date,pet\nA,1980-01-01,1\nB,1980-01-01,2\n", "aggregate", path, "--var", "pet=my-data")
	gives(t, "date,pet\n1980-01-01,2\n", "aggregate", path, "--var", "pet=B")
	kit.Says(t, kit.Run(t, "spi", rising(t, "b.csv"), "--dry-run").Stderr, "is taken as precipitation")
}

func TestWorkbooks(t *testing.T) {
	january, february := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(1980, 2, 1, 0, 0, 0, 0, time.UTC)
	byRole := workbook(t, "data.xlsx",
		sheet{"About", [][]any{{"Made up for a test"}}},
		sheet{"Rainfall", [][]any{{"A title"}, {}, {"Date", "A", "B"}, {january, 1.125, "2,5"}, {february, "NA", 4}}},
		sheet{"PET", [][]any{{"Year", "Month", "B", "A"}, {1980, "Jan", 6, 5}, {1980, "Feb", 8, 7}}})
	gives(t, "station,date,precip,pet\nA,1980-01-01,1.125,5\nA,1980-02-01,,7\nB,1980-01-01,2.5,6\nB,1980-02-01,4,8\n", "aggregate", byRole)

	header := []any{nil, "Nov", "Dec", "Jan"}
	byStation := workbook(t, "rain.xlsx", sheet{"A", [][]any{header, {"1970-71", 1, 2, 3}}}, sheet{"B", [][]any{header, {"1970-71", 4, "x", 6}}})
	kit.Refused(t, []string{"aggregate", byStation}, `sheet "B", cell C2`, "--missing")
	gives(t, "station,date,precip\nA,1970-11-01,1\nA,1970-12-01,2\nA,1971-01-01,3\nB,1970-11-01,4\nB,1970-12-01,\nB,1971-01-01,6\n",
		"aggregate", byStation, "--missing", "x")

	data, err := os.ReadFile(byRole)
	must(t, err)
	kit.Refused(t, []string{"aggregate", write(t, "cut.xlsx", string(data[:len(data)/2]))}, "cut.xlsx", "Excel workbook")
}

func TestYearsAndSeasons(t *testing.T) {
	gives(t, "date,precip\n1970-01-01,500\n1971-01-01,\n1972-01-01,600\n", "aggregate", write(t, "rain.csv", "year,mm\n1970,500\n1972,600\n"))
	gives(t, "date,precip\n1970-10-01,1\n1971-01-01,2\n1971-04-01,3\n1971-07-01,4\n1971-10-01,5\n1972-01-01,6\n1972-04-01,7\n1972-07-01,8\n",
		"aggregate", write(t, "rain.csv", "year,OND,JFM,AMJ,JAS\n1970-71,1,2,3,4\n1971-72,5,6,7,8\n"))
	// One month of each year is not that year's total.
	path, _ := into(t, "out.csv", "aggregate", write(t, "a.csv", "year,month,rain\n1970,1,1\n1971,1,2\n1972,1,3\n"))
	if n := len(kit.ReadTable(t, path)["date"]); n != 25 {
		t.Errorf("%d steps, want 25 months", n)
	}
}

func TestFolders(t *testing.T) {
	folder := filepath.Dir(write(t, "rain.csv", "date,mm\n1980-01,1\n"))
	must(t, os.WriteFile(filepath.Join(folder, "README.txt"), []byte("notes"), 0o666))
	gives(t, "date,precip\n1980-01-01,1\n", "aggregate", folder)
	kit.Run(t, "aggregate", write(t, "pet.csv", "date,mm\n1980-01,2\n"), "-o", filepath.Join(folder, "pet.nc"))
	gives(t, "date,pet\n1980-01-01,2\n", "aggregate", folder)
}

func TestInspectLeavesNothing(t *testing.T) {
	scratch, path := t.TempDir(), write(t, "rain.csv", "date,A,B\n1980-01,1,2\n1980-02,3,4\n")
	cmd := kit.Command("inspect", path)
	cmd.Env = append(cmd.Env, "TMPDIR="+scratch)
	kit.Says(t, kit.Finish(t, cmd).Stdout, "monthly, 1980-01-01 to 1980-02-29, in "+path, "2 stations")
	if left := kit.Names(t, scratch); left != nil {
		t.Errorf("inspect left %v behind", left)
	}
}

func TestWindAtTwoMetres(t *testing.T) {
	path := write(t, "a.csv", "date,tmax,tmin,rh,sun_hours,u2\n1980-07-06,21.5,12.3,70,9.25,2.078\n1980-07-07,21,12,70,9,2\n")
	r := kit.Make(t, "pet", path, "--method", "penman-monteith", "--set", "latitude=50.8,elevation=100")
	kit.Says(t, r.Stderr, "wind at 2 m")
}

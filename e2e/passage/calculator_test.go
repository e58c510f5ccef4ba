package passage

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"drydown/e2e/internal/kit"
)

// The paper's example, which is the reference's first set.
const example = "passage --rain-frequency 0.3 --rain-depth 12 --emax 5 --awc 83.2"

// ask reads the calculator's list of answers.
func ask(t *testing.T, words string, more ...string) map[string]float64 {
	t.Helper()
	answers := map[string]float64{}
	for line := range strings.Lines(kit.Run(t, append(strings.Fields(words), more...)...).Stdout) {
		fields := strings.Fields(line)
		answers[fields[0]], _ = strconv.ParseFloat(fields[1], 64)
	}
	return answers
}

var referenceColumns = map[string]string{
	"soil_high": "x1_p40", "soil_low": "x2_p20", "t_min": "t_min_d", "mfpt": "mfpt_d", "variance": "variance_d2", "risk": "risk_20d",
}

func nearRelative(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	kit.Near(t, what, []float64{got}, []float64{want}, tolerance*math.Abs(want))
}

func TestTheCalculatorGivesTheReference(t *testing.T) {
	t.Parallel()
	want, simulated := kit.ReadTable(t, kit.Shared(t, "reference/mfpt/analytic.csv")), kit.ReadTable(t, kit.Shared(t, "reference/mfpt/monte_carlo.csv"))
	if len(want["set"]) != 26 {
		t.Fatalf("there are %d sets", len(want["set"]))
	}
	for row, set := range want["set"] {
		got := ask(t, "passage --exact", "--rain-frequency", want["lambda_per_day"][row], "--rain-depth", want["alpha_mm"][row],
			"--set", "emax="+want["emax_mm_day"][row], "--awc", want["w0_mm"][row])
		for name, column := range referenceColumns {
			nearRelative(t, name+" of set "+set, got[name], want.Numbers(column)[row], 1e-5)
		}
		kit.Near(t, "risk_exact of set "+set, []float64{got["risk_exact"]}, simulated.Numbers("mc_risk_20d")[row:row+1], 0.01)
	}
}

func TestSweeps(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "sweep.csv")
	const sweep = "passage --rain-frequency 0.1:0.6:0.1 --total-rain 3.6 --emax 5 --awc 40,83.2"
	kit.Run(t, append(strings.Fields(sweep), "-o", file)...)
	if text, _ := os.ReadFile(file); string(text) != kit.Run(t, strings.Fields(sweep)...).Stdout {
		t.Error("the file and the printed table differ")
	}
	table := kit.ReadTable(t, file)
	kit.Near(t, "depths", kit.Every(table.Numbers("rain_depth"), 0, 2), []float64{36, 18, 12, 9, 7.2, 6}, 1e-6)
	kit.Near(t, "the example's row", table.Numbers("mfpt")[5:6], []float64{27.30153577}, 3e-4)

	usual := ask(t, example)
	for _, flag := range []string{"--horizon 30", "--normal-percentile 50", "--drought-percentile 10"} {
		if longer := strings.Contains(flag, "horizon"); (ask(t, example+" "+flag)["risk"] > usual["risk"]) != longer {
			t.Errorf("%s moves the risk the wrong way", flag)
		}
	}
}

func TestSimulation(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	times, walks := filepath.Join(folder, "times.csv"), filepath.Join(folder, "walks.csv")
	got := ask(t, example+" --simulate 20000 --times "+times)
	// The reference simulated 200,000 paths. The tolerances are four standard errors of 20,000.
	kit.Near(t, "mean", []float64{got["simulated_mfpt"]}, []float64{27.28}, 1)
	kit.Near(t, "risk", []float64{got["simulated_risk"]}, []float64{0.6037}, 0.015)
	listed := kit.ReadTable(t, times)
	kit.Near(t, "the list", []float64{stat.Mean(listed.Numbers("time"), nil), stat.Mean(listed.Numbers("pentad_time"), nil), slices.Min(listed.Numbers("time"))},
		[]float64{got["simulated_mfpt"], got["simulated_pentad_mfpt"], 4.562066}, 1e-4)
	if again := ask(t, example+" --simulate 20000"); again["simulated_mfpt"] != got["simulated_mfpt"] || ask(t, example+" --simulate 20000 --seed 2")["simulated_mfpt"] == got["simulated_mfpt"] {
		t.Error("the seed alone must decide the paths")
	}

	kit.Run(t, append(strings.Fields(example+" --simulate 20 --days 400 --trajectories"), walks)...)
	table := kit.ReadTable(t, walks)
	soil, means, rain := table.Numbers("soil"), table.Numbers("soil_mean"), table.Numbers("rain")
	for path, want := range listed.Numbers("pentad_time")[:20] {
		end := 5
		for stat.Mean(means[401*path+end-4:][:5], nil) > got["soil_low"] {
			end += 5
		}
		kit.Near(t, "the first low pentad", []float64{float64(end)}, []float64{want}, 0)
	}
	for row := range soil {
		if rain[row] == 0 {
			nearRelative(t, "a dry day", soil[row], soil[row-1]*math.Exp(-5/83.2), 1e-6)
		}
	}
}

func TestWrongCalls(t *testing.T) {
	t.Parallel()
	for flags, says := range map[string]string{
		"--rain-frequency 0": "rain frequency must be", "--emax 0": "evaporation must be", "--awc 0": "capacity must be", "--awc 9:1:1": "rising",
		"--total-rain 3": "two of the three", "--season may-sep": "--season has no effect", "--seed 3": "--simulate", "--horizon 0": "--horizon",
		"--drought-percentile 60": "percentiles", "--awc 50,60 --simulate 5 --times " + filepath.Join(t.TempDir(), "t.csv"): "one bucket",
	} {
		o := kit.Finish(t, kit.Command(strings.Fields(example+" "+flags)...))
		if kit.Says(t, o.Stderr, says); o.Code != 2 || o.Stdout != "" {
			t.Errorf("%s: exit code %d, after %q", flags, o.Code, o.Stdout)
		}
	}
	kit.Says(t, kit.Finish(t, kit.Command("passage", "--emax", "5")).Stderr, "--rain-frequency NUMBER")
}

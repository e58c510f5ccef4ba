package summarize

import (
	"math"
	"testing"
)

func TestRegionsOfAMap(t *testing.T) {
	t.Parallel()
	path := plainMap(t, "share", []float64{10, nan, 20, 40})
	regional(t, path, "--thresholds 10,25").expect(t, 1e-5, regions{
		"all share cells": 3, "all share mean": 20, "all share sd": math.Sqrt(150), "all share area_above 10": 50, "all share area_above 25": 25,
		"all share percentile 0": 10, "all share percentile 50": 10, "all share percentile 75": 20, "all share percentile 100": 40,
	})
	regional(t, path, "--weights equal").expect(t, 1e-5, regions{"all share mean": 70.0 / 3})
	mask := plainMap(t, "basin", []float64{7, 5, 7, 0}, "flag_values", []float64{7}, "flag_meanings", "rhine")
	regional(t, path, "--region west=-20,-90,0,90 --region both=-20,50,20,90 --mask", mask).expect(t, 1e-5, regions{
		"west share mean": 40, "both share mean": 30, "rhine share mean": 40.0 / 3, "5 share mean": nan, "5 share cells": 0,
	})
}

func TestThresholdsByPeriod(t *testing.T) {
	t.Parallel()
	const flags, periods = "--thresholds 1.5 ", "--periods a=2001,b=2003"
	want := regions{"all events area_above a 1.5": 40, "all events area_above b 1.5": 0}
	regional(t, flashCube(t), flags+periods).expect(t, 1e-5, want)
	regional(t, summarize(t, flashCube(t), periods).Path, flags).expect(t, 1e-5, want)
}

func TestRegionalFDII(t *testing.T) {
	t.Parallel()
	// Cell c has c + 1 flash pentads, with an FD_INT of c + 1 and a DRO_SEV of 10 less twice that.
	during := func(value func(rate float64) float64, otherwise float64) func(int, int) float64 {
		return func(step, cell int) float64 {
			if step >= 10 && step <= 10+cell {
				return value(float64(cell + 1))
			}
			return otherwise
		}
	}
	path := cube(t, "noleap", 5, 73, map[string]func(int, int) float64{
		"flash": during(func(float64) float64 { return 1 }, 0), "fd_int": during(func(x float64) float64 { return x }, 9),
		"dro_sev": during(func(x float64) float64 { return 10 - 2*x }, 0), "fdii": during(func(x float64) float64 { return x * (10 - 2*x) }, 0),
	})
	expect(t, summarize(t, path, ""), 1, map[string][]float64{"mean_fd_int": {2}, "max_fd_int": {9}, "mean_fdii": {12}, "max_fdii": {12}, "flash_pentads": {2}})
	regional(t, path, "").expect(t, 1e-5, regions{
		"all mean_fd_int mean 2001-2001": 13.0 / 6, "all mean_fd_int pooled_mean 2001-2001": 35.0 / 13, "all flash_pentads total 2001-2001": 10,
		"all mean_dro_sev regression_slope 2001-2001 mean_fd_int": -2, "all mean_dro_sev regression_intercept 2001-2001 mean_fd_int": 10,
		"all mean_fd_int regression_slope 2001-2001 mean_dro_sev": -0.5, "all mean_fd_int correlation 2001-2001 mean_dro_sev": -1,
		"all fd_int mean 2001-01-01": 0, "all fd_int mean 2001-03-02": 7.0 / 6, "all flash area_in_class 2001-03-02 flash_drought": 100.0 / 3,
	})
}

func TestTrendsByPeriodAndMonth(t *testing.T) {
	t.Parallel()
	// Each month rises by its number times the cell's a year, and from 2005 on falls as fast.
	path := cube(t, "360_day", 30, 96, map[string]func(int, int) float64{"pet": func(step, cell int) float64 {
		return -math.Abs(float64(step/12)-3.5) * float64((step%12+1)*cell)
	}})
	const periods = "--trend --min-years 4 --periods a=2001-2004,b=2005-2008"
	expect(t, summarize(t, path, periods), 2, map[string][]float64{"mean_pet_slope": {13, -13}, "min_pet_sen_slope": {24, -24}, "max_pet_mk_tau": {1, -1}})
	regional(t, path, periods).expect(t, 1e-5, regions{"all mean_pet slope a": 6.5 * 7 / 6, "all mean_pet sen_slope b": -6.5 * 7 / 6})
	monthly := summarize(t, path, "--trend --min-years 4 --by month --period 2001-2004 --outputs mean_pet_slope")
	expect(t, monthly, 1, map[string][]float64{"mean_pet_slope": {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}})
	if monthly.Var("mean_pet") != nil || monthly.Var("mean_pet_mk_p") != nil {
		t.Error("--outputs let other variables through")
	}
}

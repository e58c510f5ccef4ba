package standardized

import (
	"math"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

const tolerance = 2e-4

func TestWichitaAgainstRSPEI(t *testing.T) {
	t.Parallel()
	table := func(name string) kit.Table { return kit.ReadTable(t, kit.Shared(t, "reference/wichita/"+name+".csv")) }
	input := monthly(t, "1980", map[string][]float64{"precip": table("inputs").Numbers("precip_mm"), "pet": table("pet").Numbers("thornthwaite")})
	for flag, suffix := range map[string]string{"": "", "--baseline 1980-2000": "_ref1980_2000"} {
		spi, spei := kit.Call(t, "spi --scale 1,3,12 --fit lmoments "+flag, input), kit.Call(t, "spei --scale 1,3,12 "+flag, input)
		for _, scale := range []string{"1", "3", "12"} {
			peer := table("indices")
			kit.Agree(t, "spei_"+scale+suffix, spei.Values("spei_"+scale), clipped(peer.Numbers("spei_"+scale+suffix)), tolerance)
			if scale == "1" { // version 1.8.1 forgets the zeros
				peer = table("spi_v172")
			}
			kit.Agree(t, "spi_"+scale+suffix, spi.Values("spi_"+scale), clipped(peer.Numbers("spi_"+scale+suffix)), tolerance)
		}
	}
}

func TestWaterBalancesAgainstRSPEI(t *testing.T) {
	t.Parallel()
	table := func(name string) kit.Table { return kit.ReadTable(t, kit.Shared(t, "reference/balance/"+name+".csv")) }
	inputs, peers := table("inputs"), map[string]kit.Table{}
	for _, name := range []string{"spei_1", "spei_3", "spei_12", "spei_12_ref1961_1990"} {
		peers[name] = table(name)
	}
	for place := range inputs {
		if place == "year" || place == "month" {
			continue
		}
		input := monthly(t, "1900", map[string][]float64{"balance": inputs.Numbers(place)})
		whole, recent := kit.Call(t, "spei --scale 1,3,12", input), kit.Call(t, "spei --scale 12 --baseline 1961-1990", input)
		for name, peer := range peers {
			out := whole
			variable, isRecent := strings.CutSuffix(name, "_ref1961_1990")
			if isRecent {
				out = recent
			}
			kit.Agree(t, name+" "+place, out.Values(variable), clipped(peer.Numbers(place)), tolerance)
		}
	}
}

func TestClimateDivisions(t *testing.T) {
	t.Parallel()
	for _, division := range []string{"0101", "0205", "0404", "0502", "0807", "1408", "2102", "4501"} {
		inputs := kit.ReadTable(t, kit.Shared(t, "reference/nclimdiv/"+division+"_inputs.csv"))
		peers := kit.ReadTable(t, kit.Shared(t, "reference/nclimdiv/"+division+"_outputs.csv"))
		input := monthly(t, "1895", map[string][]float64{"precip": inputs.Numbers("precip_mm"), "pet": inputs.Numbers("pet_mm")})
		years, months := peers.Numbers("year"), peers.Numbers("month")
		for column, command := range map[string]string{
			"xclim_spi_gamma_1": "spi --scale 1",
			"r172_spi_gamma_1":  "spi --scale 1 --fit lmoments",
			"ci_spi_gamma_6":    "spi --scale 6 --clip 3.09",
			"ci_spi_pe3_6":      "spi --scale 6 --clip 3.09 --distribution pearson3",
			"ci_spei_pe3_1":     "spei --scale 1 --clip 3.09 --distribution pearson3",
			"ci_spei_pe3_6":     "spei --scale 6 --clip 3.09 --distribution pearson3",
			"r181_spei_glo_6":   "spei --scale 6",
		} {
			words := strings.Fields(command)
			all := kit.Call(t, command+" --baseline 1931-1990", input).Values(words[0] + "_" + words[2])
			got := make([]float64, len(years))
			for row := range got {
				got[row] = all[12*int(years[row]-1895)+int(months[row])-1]
			}
			kit.Agree(t, column+" "+division, got, clipped(peers.Numbers(column)), tolerance)
		}
	}
}

func TestRealGridsEndToEnd(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		command, input, variable string
		cells, steps             int // with a value
	}{
		{"spei --scale 12", "terraclimate", "spei_12", 319, 67*12 - 11},
		{"spei --scale 12 --pet hargreaves", "terraclimate", "spei_12", 319, 67*12 - 11},
		{"erdi --season nov-jun", "terraclimate", "erdi_nov_jun", 319, 66},
		{"spi --scale 90 --step day", "isimip/obs", "spi_90", 4, 13149 - 89},
		{"spei --scale 73 --step pentad", "isimip/obs", "spei_73", 4, 36*73 - 72},
		{"eddi --scale 14 --step day --pet penman-monteith", "isimip/obs", "eddi_14", 4, 13149 - 13},
		{"sdi --scale 6", "stations/lamah_1145.nc", "sdi_6", 1, 0},
	} {
		values := kit.Call(t, c.command, kit.Shared(t, "data/"+c.input)).Values(c.variable)
		var sum, squares float64
		for _, z := range values {
			if !math.IsNaN(z) {
				sum, squares = sum+z, squares+z*z
			}
		}
		n := kit.Known(values)
		kit.Near(t, c.command+": mean and variance", []float64{sum / float64(n), squares / float64(n)}, []float64{0, 1}, 0.09)
		if c.steps > 0 && n != c.cells*c.steps {
			t.Errorf("%s: %d values, want %d", c.command, n, c.cells*c.steps)
		}
	}
}

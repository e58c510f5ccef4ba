package grid

import "strings"

// habits are what a provider means by a variable, and its file does not say.
type habits struct {
	endStamped bool // finer than daily, it covers the interval that ends at its stamp
	perStep    bool // it is never a running total
	era5       bool // its unit names no time span: an hour's or a day's worth, or a running total
	upward     bool // evaporation is negative
}

func habitsOf(variable string) habits {
	name := strings.ToLower(variable)
	h := habits{
		era5:    listed("tp cp lsp sf pev e ssrd strd ssr str sund", name) && variable == name, // GLEAM's E is another thing
		perStep: listed("rainf snowf apcp potevap pevap evap evp", name),
		upward:  variable == "pev" || variable == "e",
	}
	h.endStamped = h.era5 || h.perStep || strings.HasSuffix(name, "_tavg") || strings.HasSuffix(name, "_acc") ||
		listed("mx2t mn2t mtpr avg_tprate", name)
	return h
}

// era5Layers are the bounds, in cm, of ERA5's four soil layers.
var era5Layers = [...]float64{0, 7, 28, 100, 289}

// nldasLayers are the layers, in cm, on the depth axis of NLDAS files made from
// GRIB, which may give only their middles.
var nldasLayers = [...][2]float64{{0, 200}, {0, 100}, {0, 10}, {10, 40}, {40, 100}, {100, 200}}

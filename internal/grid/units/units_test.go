package units

import (
	"math"
	"testing"
)

// The sizes follow from the units' definitions.
func TestSpellings(t *testing.T) {
	for _, c := range []struct {
		quantity  Quantity
		from, to  float64
		per       Per
		spellings []string
	}{
		{Water, 1, 86400, PerDay, []string{"kg m-2 s-1", "kg/m2/s", "kg/m^2/s", "kg m**-2 s**-1", "mm s-1", "kg/(m2 s)", "kg m⁻² s⁻¹", "kg.m-2.s-1"}},
		{Water, 1, 1, PerDay, []string{"mm/day", "mm.day-1", "mm d**-1", "millimeters/day", "mm per day", "mm/d", "mm day^{-1}"}},
		{Water, 1, 24, PerDay, []string{"mm/hr", "mm h-1"}},
		{Water, 1, 1, PerMonth, []string{"mm/month", "mm/m", "mm month-1"}},
		{Water, 1, 1, PerSample, []string{"mm", "millimeter", "kg/m^2", "kg m-2", "MM"}},
		{Water, 1, 1000, PerSample, []string{"m", "m of water equivalent"}},
		{Water, 1, 25.4, PerSample, []string{"inches", "in", "inch"}},
		{Water, 10, 1, PerSample, []string{"0.1 mm", "1e-4 m", "10^-1 mm"}},
		{Evaporation, 28.946759, 1, PerDay, []string{"W m-2", "W/m^2", "Wm-2"}},
		{Temperature, 300, 26.85, State, []string{"K", "Kelvin", "degrees_K", "degK"}},
		{Temperature, 20, 20, State, []string{"degC", "C", "Celsius", "deg C", "degrees Celsius", "°C", "degree_Celsius"}},
		{Temperature, 212, 100, State, []string{"degF", "F", "degrees Fahrenheit"}},
		{Percentage, 0.5, 50, State, []string{"1", "", "(0 - 1)", "fraction"}},
		{Percentage, 50, 50, State, []string{"%", "percent"}},
		{Ratio, 8, 0.008, State, []string{"g/kg", "g kg-1"}},
		{Speed, 36, 10, State, []string{"km/h", "km h-1"}},
		{Speed, 3, 3, State, []string{"m/s", "m s**-1", "meters per second", "ms-1"}},
		{Radiation, 100, 8.64, PerDay, []string{"W m-2", "W/m2", "watts per square meter"}},
		{Radiation, 3e6, 3, PerSample, []string{"J m**-2"}},
		{Radiation, 3, 3, PerDay, []string{"MJ m-2 day-1", "MJ/m2/d"}},
		{Sunshine, 7200, 2, PerSample, []string{"s"}},
		{Sunshine, 7, 7, PerDay, []string{"hours a day", "h day-1", "hrs/day"}},
		{Pressure, 1013, 101.3, State, []string{"hPa", "mb", "millibars"}},
		{Height, 98.0665, 10, State, []string{"m**2 s**-2"}},
		{Angle, 40, 40, State, []string{"degrees_north", "degrees", "degree_N"}},
	} {
		for _, text := range c.spellings {
			k, err := c.quantity.From(text)
			if got := k.Scale*c.from + k.Offset; err != nil || k.Per != c.per || math.Abs(got/c.to-1) > 1e-7 {
				t.Errorf("%v %q = %v per %v, %v; want %v per %v", c.from, text, got, k.Per, err, c.to, c.per)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{"K", "furlongs", "mm/", "(mm", "mm)", "mm^99", "0 mm", "W m-2", "mm s-2", "1"} {
		if k, err := Water.From(text); err == nil {
			t.Errorf("%q was taken as water: %+v", text, k)
		}
	}
	if k, err := Temperature.From("0.1 degC"); err == nil {
		t.Errorf("a scaled temperature lost its offset: %+v", k)
	}
}

func TestSame(t *testing.T) {
	if !Same("m**3 m**-3", "m3/m3") || Same("kg m-2", "m3/m3") || Same("K", "degC") || !Same("odd", "odd") {
		t.Error("Same compares meanings, and unknown spellings as text")
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"kg m-2 s-1", "kg/(m^2 s)", "deg C", "0.1 mm.day**-1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for q := range quantities {
			if k, err := q.From(text); err == nil && (!(k.Scale > 0) || math.IsInf(k.Scale+k.Offset, 0)) {
				t.Errorf("%q converts by %+v", text, k)
			}
		}
	})
}

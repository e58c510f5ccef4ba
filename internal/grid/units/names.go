package units

import "strings"

var (
	length      = dimension{m: 1}
	duration    = dimension{s: 1}
	speed       = dimension{m: 1, s: -1}
	load        = dimension{kg: 1, m: -2}
	pressure    = dimension{kg: 1, m: -1, s: -2}
	energy      = dimension{kg: 1, m: 2, s: -2}
	power       = dimension{kg: 1, m: 2, s: -3}
	exposure    = dimension{kg: 1, s: -2} // J m-2
	temperature = dimension{kelvin: 1}
)

// phrases are whole spellings that the grammar would misread.
var phrases = map[string]string{
	"":         "1",
	"-":        "1",
	"~":        "1",
	"(0 - 1)":  "1",
	"0-1":      "1",
	"mm/m":     "mm/month", // the BCSD archives
	"ms-1":     "m s-1",
	"ms^-1":    "m s-1",
	"wm-2":     "W m-2",
	"wm^-2":    "W m-2",
	"kgm-2":    "kg m-2",
	"kgm-2s-1": "kg m-2 s-1",
	"mmd-1":    "mm d-1",
}

// known maps lower-case names to units. Providers are careless with case, and no
// climate variable comes in millijoules or megametres.
var known = func() map[string]Unit {
	all := map[string]Unit{}
	for names, u := range map[string]Unit{
		"fraction dimensionless unitless none": {scale: 1},
		"% percent percentage pct":             {scale: 0.01},
		"m meter metre gpm":                    {scale: 1, dim: length},
		"mm millimeter millimetre milimeter":   {scale: 1e-3, dim: length},
		"cm centimeter centimetre":             {scale: 1e-2, dim: length},
		"km kilometer kilometre":               {scale: 1e3, dim: length},
		"in inch inches":                       {scale: 0.0254, dim: length},
		"ft foot feet":                         {scale: 0.3048, dim: length},
		"mi mile":                              {scale: 1609.344, dim: length},
		"l liter litre":                        {scale: 1e-3, dim: dimension{m: 3}},
		"kg kilogram":                          {scale: 1, dim: dimension{kg: 1}},
		"g gram":                               {scale: 1e-3, dim: dimension{kg: 1}},
		"s sec second":                         {scale: 1, dim: duration},
		"min minute":                           {scale: 60, dim: duration},
		"h hr hour":                            {scale: 3600, dim: duration},
		"d dy day":                             {scale: 86400, dim: duration},
		"pentad":                               {scale: 5 * 86400, dim: duration},
		"month mon mo mth":                     {scale: 1, dim: dimension{month: 1}},
		"year yr annum":                        {scale: 1, dim: dimension{year: 1}},
		"knot kt kn":                           {scale: 1852.0 / 3600, dim: speed},
		"mph":                                  {scale: 0.44704, dim: speed},
		"kph kmh":                              {scale: 1 / 3.6, dim: speed},
		"pa pascal":                            {scale: 1, dim: pressure},
		"hpa hectopascal mb mbar millibar":     {scale: 100, dim: pressure},
		"kpa kilopascal":                       {scale: 1e3, dim: pressure},
		"bar":                                  {scale: 1e5, dim: pressure},
		"j joule":                              {scale: 1, dim: energy},
		"kj":                                   {scale: 1e3, dim: energy},
		"mj megajoule":                         {scale: 1e6, dim: energy},
		"wh":                                   {scale: 3600, dim: energy},
		"kwh":                                  {scale: 3.6e6, dim: energy},
		"w watt":                               {scale: 1, dim: power},
		"kw":                                   {scale: 1e3, dim: power},
		"deg degree degn degnorth":             {scale: 1, dim: dimension{degree: 1}},
		"k kelvin degk degkelvin":              {scale: 1, dim: temperature},
		"f fahrenheit degf degfahrenheit":      {scale: 5.0 / 9, offset: 459.67 * 5 / 9, dim: temperature},
		"c celsius celcius degc degcelsius degcelcius degcentigrade": {scale: 1, offset: 273.15, dim: temperature},
	} {
		for _, name := range strings.Fields(names) {
			all[name] = u
		}
	}
	return all
}()

func lookup(name string) (Unit, bool) {
	name = strings.ToLower(name)
	u, ok := known[name]
	if !ok && (len(name) > 3 || name == "hrs") { // "ms" is no plural of "m"
		u, ok = known[strings.TrimSuffix(name, "s")]
	}
	return u, ok
}

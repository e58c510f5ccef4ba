package product

import "strings"

// A subject is what a standardized index sums.
type subject uint8

const (
	ofPrecip subject = iota
	ofFlow
	ofPET
	ofBalance // precipitation less PET
	ofRatio   // precipitation over PET, each summed first
)

// An index is one of the standardized family.
type index struct {
	name, title string
	subject     subject
	effective   bool
	// score ranks the sums instead of fitting them.
	score func(rank float64, n int) float32
}

func (x index) product(summary, needs string, examples ...string) *Product {
	writes := "NAME_3 for --scale 3, and so on"
	if x.subject == ofRatio {
		writes = "NAME_3, NAME_alpha_3 and NAME_normalized_3 for --scale 3, and so on"
	}
	return &Product{
		Name: x.name, Summary: summary, Examples: examples,
		Help:      "Needs " + needs + ".\nWrites " + strings.ReplaceAll(writes, "NAME", x.name) + "; for --season nov-jun the names end in _nov_jun.",
		newMethod: func() method { return &standardizedMethod{index: x, fit: fitOptions{signed: x.subject == ofBalance}} },
	}
}

const orWeather = "pet, or the weather to derive it from"

var standardizedProducts = []*Product{
	index{name: "spi", title: "Standardized Precipitation Index"}.product(
		"the Standardized Precipitation Index", "the role precip",
		"drydown spi pr_*.nc --scale 3,12 --baseline 1981-2010 -o spi.nc",
		"drydown spi history/ --scale 6 --save-baseline fit.nc",
		"drydown spi ssp585/ --scale 6 --use-baseline fit.nc -o spi.nc"),
	index{name: "spei", title: "Standardized Precipitation Evapotranspiration Index", subject: ofBalance}.product(
		"the Standardized Precipitation Evapotranspiration Index", "precip and "+orWeather+"; or the role balance, their difference",
		"drydown spei pr_*.nc tasmax_*.nc tasmin_*.nc --pet hargreaves --scale 3,12 --baseline 1981-2014 -o spei.nc"),
	index{name: "aspi", title: "agricultural Standardized Precipitation Index", effective: true}.product(
		"the agricultural SPI, of effective precipitation", "the role precip",
		"drydown aspi rain.xlsx --season nov-jun -o wheat.xlsx",
		"drydown aspi pr_*.nc --season nov-jun --progressive --effective cropwat -o wheat.nc"),
	index{name: "rdi", title: "Reconnaissance Drought Index", subject: ofRatio}.product(
		"the Reconnaissance Drought Index, of precipitation over PET", "precip and "+orWeather,
		"drydown rdi rain.csv pet.csv --season oct-sep -o rdi.csv"),
	index{name: "erdi", title: "effective Reconnaissance Drought Index", subject: ofRatio, effective: true}.product(
		"the RDI of effective precipitation", "precip and "+orWeather,
		"drydown erdi station.csv --pet hargreaves --set latitude=37.6 --season nov-jun -o wheat.xlsx"),
	index{name: "sdi", title: "Streamflow Drought Index", subject: ofFlow}.product(
		"the Streamflow Drought Index", "the role flow",
		"drydown sdi gauges.nc --scale 3,12 --distribution log-normal -o sdi.nc"),
	index{name: "deciles", title: "precipitation decile", score: decile}.product(
		"precipitation deciles, 1 being the driest", "the role precip",
		"drydown deciles rain.csv --scale 12 -o deciles.csv"),
	index{name: "eddi", title: "Evaporative Demand Drought Index", subject: ofPET, score: eddiScore}.product(
		"the Evaporative Demand Drought Index; positive is dry", orWeather,
		"drydown eddi era5/ --pet penman-monteith --step day --scale 14 -o eddi.nc"),
}

package product

import (
	"strconv"

	"github.com/spf13/pflag"

	"drydown/indices/standardized"
	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// effectiveOptions choose how monthly precipitation becomes effective precipitation.
type effectiveOptions struct {
	method string
	cropET float64
	flags  *pflag.FlagSet
}

func (o *effectiveOptions) declare(flags *pflag.FlagSet) {
	o.method, o.flags = "usbr", flags
	flags.Var(oneOf(&o.method, "usbr", "cropwat", "fao", "usda", "none"), "effective", "the method for effective precipitation; none if the input already is that")
	flags.Float64Var(&o.cropET, "crop-et", 200, "usda: the crop uses so many `MM` a month")
}

func (o *effectiveOptions) check() error {
	switch {
	case o.flags.Changed("crop-et") && o.method != "usda":
		return fault.Errorf("--crop-et matters only to --effective usda. Leave it out, or choose that method.")
	case !(o.cropET >= 0 && o.cropET <= 1000):
		return fault.Errorf("--crop-et must be 0 to 1000 mm a month, not %v.", o.cropET)
	}
	return nil
}

// convert wraps a series of precipitation.
func (o *effectiveOptions) convert(s *setting, f *frame, cal *calibration, precip series) (series, error) {
	if err := cal.pin("--effective", o.method, "--crop-et", strconv.FormatFloat(o.cropET, 'g', -1, 64)); err != nil || o.method == "none" {
		return precip, err
	}
	if f.Step != calendar.Month {
		return nil, fault.Errorf("%s: effective precipitation is worked out month by month, and this run's step is a %s. "+
			"Use monthly steps, or give --effective none if the input is already effective.", s.fields[0].Path(), f.Step)
	}
	effective := map[string]func(float64) float64{
		"usbr": standardized.EffectiveUSBR, "cropwat": standardized.EffectiveCropwat,
		"fao": standardized.EffectiveFAO, "usda": standardized.EffectiveUSDA(o.cropET),
	}[o.method]
	return func() func(*pipeline.Cell) []float32 {
		get, values := precip(), make([]float32, f.Len)
		return func(c *pipeline.Cell) []float32 {
			for t, p := range get(c) {
				values[t] = float32(effective(float64(p)))
			}
			return values
		}
	}, nil
}

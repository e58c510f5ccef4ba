package product

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"drydown/indices/palmer"
	"drydown/indices/standardized"
	"drydown/internal/grid/netcdf"
	"drydown/internal/grid/table"
	"drydown/internal/pipeline"
	"drydown/internal/simd"
)

var sodiProduct = &Product{
	Name:    "sodi",
	Summary: "the Soil Moisture Drought Index, from a water balance",
	Help:    bucketHelp + "Writes, by month: departure, and sodi_3 for --scale 3, with the map box_cox_power_3 (Sohrabi et al. 2015).",
	Examples: []string{
		"drydown sodi prcp.nc tavg.nc --set awc=150 --scale 1,12 --classes -o sodi.nc",
		"drydown sodi prcp.nc tavg.nc awc.nc --scale 12 --add temperature=2 --ramp -o warmer.nc",
	},
	newMethod: func() method { return &sodiMethod{} },
}

type sodiMethod struct {
	bucketOptions
	periods             periodOptions
	climatology, boxCox string
	classes             bool
}

var boxCoxRules = map[string]palmer.BoxCox{"auto": palmer.BoxCoxAuto, "always": palmer.BoxCoxAlways, "never": palmer.BoxCoxNever}

func (m *sodiMethod) declare(flags *pflag.FlagSet) {
	m.climatology, m.boxCox, m.periods.step = "pooled", "auto", "month"
	declareScales(flags, &m.periods.scales)
	flags.Var(oneOf(&m.climatology, "seasonal", "pooled"), "climatology", "standardize each calendar month apart, which removes the seasons, or all together")
	flags.Var(oneOf(&m.boxCox, "auto", "always", "never"), "box-cox", "when to transform; auto is where Shapiro-Wilk rejects normality at 0.05")
	flags.BoolVar(&m.classes, "classes", false, "also write each index's drought class, as NAME_class")
	m.bucketOptions.declare(flags)
}

func (m *sodiMethod) check() error { return cmp.Or(m.periods.check(), m.bucketOptions.check()) }

// A sodiScale is a period with the numbers of its outputs; a class of -1 is none.
type sodiScale struct {
	period
	index, power, class int
	normals             parameter
}

func normalFields(n *palmer.Normal) []*float32 {
	return []*float32{&n.Power, &n.Least, &n.Centre, &n.Mean, &n.Deviation}
}

func monthDimension() *pipeline.Dimension {
	month := netcdf.Definition{
		Var:    netcdf.Var{Name: "month", Type: netcdf.Int, Dims: []string{"month"}, Shape: []int{12}, Attrs: describe("calendar month", "1")},
		Values: netcdf.Values{Numbers: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}},
	}
	return &pipeline.Dimension{Name: "month", Len: 12, Chunk: 12, Vars: []netcdf.Definition{month}}
}

func (m *sodiMethod) plan(s *setting) (*pipeline.Job, error) {
	r, err := m.bind(s, "sodi", "Soil Moisture Drought Index")
	if err != nil {
		return nil, err
	}
	f, cal := r.frame, r.calibration
	if err := cal.pin("--climatology", m.climatology, "--box-cox", m.boxCox, "--min-years", strconv.Itoa(m.minYears)); err != nil {
		return nil, err
	}
	m.periods.settle(s)
	periods, err := m.periods.periods(s, f)
	if err != nil {
		return nil, err
	}
	k := &sodiKernel{bucketRun: r, groups: 1, rule: boxCoxRules[m.boxCox], minYears: m.minYears}
	var byMonth *pipeline.Dimension
	if m.climatology == "seasonal" {
		k.groups, byMonth = 12, monthDimension()
	}
	k.departure = addOutput(r.job, f.output("departure", "moisture departure", "mm"))
	for _, p := range periods {
		name, title := "sodi_"+p.suffix, p.about+" Soil Moisture Drought Index"
		scale := sodiScale{period: p, index: addOutput(r.job, f.output(name, title, "1")), class: -1}
		if s.wantsClasses(m.classes, name) {
			scale.class = addOutput(r.job, f.droughtClasses(name, title))
		}
		scale.power = addOutput(r.job, pipeline.Output{
			Name: "box_cox_power_" + p.suffix, Attrs: describe(fmt.Sprintf("Box-Cox power of the %s sums; 1 is no transform", p.about), "1"),
			Lead: byMonth, Skipped: byMonth != nil && table.IsOutput(s.Output), // a table has one kind of row
		})
		if scale.normals, err = cal.parameter("fit_"+p.suffix, "fit for the "+p.about+" sums", k.groups*len(normalFields(new(palmer.Normal)))); err != nil {
			return nil, err
		}
		k.scales = append(k.scales, scale)
	}
	r.job.NewKernel = k.newKernel
	return r.job, s.chooseOutputs(r.job)
}

type sodiKernel struct {
	*bucketRun
	groups    int // of months that are standardized together
	rule      palmer.BoxCox
	minYears  int
	departure int
	scales    []sodiScale
}

func (k *sodiKernel) newKernel() pipeline.Kernel {
	var (
		accumulator standardized.Accumulator
		normal      palmer.Normal
		values      []float32
	)
	balance, normalizer, fields := k.start(), palmer.Normalizer{BoxCox: k.rule}, normalFields(&normal)
	first, end := k.frame.part(k.calibration.span)
	return func(c *pipeline.Cell) {
		palmer.Departure(c.Outputs[k.departure], balance(c))
		var failure error
		for _, scale := range k.scales {
			index := c.Outputs[scale.index]
			scale.sum(&accumulator, index, c.Outputs[k.departure])
			for group := range k.groups {
				values = values[:0]
				for t := group; t < len(index); t += k.groups {
					values = append(values, index[t])
				}
				err := errSavedEmpty
				if k.calibration.fitted() {
					sample := values[first/k.groups : end/k.groups]
					if normal, err = normalizer.Fit(sample, 0); yearsWithValues(sample, 12/k.groups) < k.minYears {
						normal, err = normalizer.Fit(nil, 0)
					}
				}
				if k.calibration.exchange(scale.normals.of(c)[group*len(fields):], fields); normal.Power != normal.Power {
					failure = err
				}
				normal.Scores(values, values)
				for year, z := range values {
					index[group+year*k.groups] = z
				}
				c.Outputs[scale.power][group] = normal.Power
			}
			for t := 0; scale.class >= 0 && t < len(index); t++ {
				c.Outputs[scale.class][t] = palmer.SODIClass(index[t])
			}
		}
		if failure != nil {
			k.tallyFailure(c, "SODI, at some scale or time of year", failure)
		}
	}
}

func yearsWithValues(sample []float32, perYear int) (years int) {
	for year := range slices.Chunk(sample, perYear) {
		if !simd.AllMissing(year) {
			years++
		}
	}
	return years
}

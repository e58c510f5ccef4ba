package product

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/pflag"

	"drydown/indices/passage"
	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/pipeline"
	"drydown/internal/simd"
)

var passageProduct = &Product{
	Name:    "passage",
	Summary: "flash drought risk, from a stochastic water balance; also a calculator",
	Help: "Needs daily precip, awc, and pet or the weather to derive it from; or maps of rain_frequency, rain_depth,\n" +
		"emax and awc. Maps those, the two soil levels, t_min, mfpt, variance and risk (Li et al. 2023).\n" +
		"With no input it is a calculator, and prints the answers for the four parameters.",
	Examples: []string{
		"drydown passage weather/ --set awc=100 --season jun-aug --exact -o risk.nc",
		"drydown passage --rain-frequency 0.3 --rain-depth 12 --emax 5 --awc 83.2 --exact",
		"drydown passage --rain-frequency 0.1:0.6:0.05 --total-rain 3.6 --emax 5 --awc 40:200:20 -o sweep.csv",
		"drydown passage --rain-frequency 0.3 --rain-depth 12 --emax 5 --awc 83.2 --simulate 1000 --times times.csv",
	},
	newMethod: func() method { return &passageMethod{} },
}

// bucketRoles are the four parameters, in the order of a Bucket's fields.
var bucketRoles = [...]*grid.Role{grid.RainFrequency, grid.RainDepth, grid.Emax, grid.AWC}

func bucketOf(p [len(bucketRoles)]float64) passage.Bucket {
	return passage.Bucket{Frequency: p[0], Depth: p[1], Emax: p[2], Capacity: p[3]}
}

// A question is what is asked of each bucket.
type question struct {
	high, low, horizon float64
	exact              bool
}

type answerName struct{ name, about, unit string }

// names lists the answers in the order that answer gives them.
func (q *question) names() []answerName {
	within := fmt.Sprintf("probability of the fall within %g days", q.horizon)
	names := []answerName{
		{"soil_high", fmt.Sprintf("relative soil moisture at its percentile %g", q.high), "1"},
		{"soil_low", fmt.Sprintf("relative soil moisture at its percentile %g", q.low), "1"},
		{"t_min", "time of the fall without any rain", "d"},
		{"mfpt", "mean time of the fall", "d"},
		{"variance", "variance of that time, by the paper's approximation", "d2"},
		{"risk", within + ", by the paper's approximation", "1"},
	}
	if q.exact {
		names = append(names, answerName{"risk_exact", within, "1"}, answerName{"variance_exact", "variance of the time of the fall", "d2"},
			answerName{"recovery_time", "mean time from the low level back to the high one", "d"})
	}
	return names
}

// answer appends the answers for a bucket that has passed its check.
func (q *question) answer(answers []float64, b passage.Bucket, solver *passage.Solver) []float64 {
	fall := b.Fall(q.high, q.low)
	e := fall.Estimate(q.horizon)
	answers = append(answers, math.Exp(fall.High), math.Exp(fall.Low), e.MinTime, e.Mean, e.Variance, e.Risk)
	if q.exact {
		x := solver.Solve(fall, q.horizon)
		answers = append(answers, x.Risk, x.Variance, x.Recovery)
	}
	return answers
}

type passageMethod struct {
	question
	climate    rainClimate
	calculator calculator
}

func (m *passageMethod) declare(flags *pflag.FlagSet) {
	flags.Float64Var(&m.high, "normal-percentile", 40, "the fall starts at this `PERCENTILE` of soil moisture")
	flags.Float64Var(&m.low, "drought-percentile", 20, "the fall ends at this `PERCENTILE`")
	flags.Float64Var(&m.horizon, "horizon", 20, "the risk is that of a fall within so many `DAYS`")
	flags.BoolVar(&m.exact, "exact", false, "also give risk_exact, variance_exact and recovery_time")
	m.calculator.declare(flags)
	m.climate.declare(flags)
}

func (m *passageMethod) check() error {
	const longestHorizon = 365
	switch {
	case !(m.low > 0 && m.low < m.high && m.high < 100):
		return fault.Errorf("the percentiles must lie between 0 and 100, the normal one above the other, not at %v and %v.", m.high, m.low)
	case !(m.horizon > 0 && m.horizon <= longestHorizon):
		return fault.Errorf("--horizon must be above 0 and at most %d days, not %v.", longestHorizon, m.horizon)
	}
	return m.climate.check()
}

func (m *passageMethod) roles(*Options) []*grid.Role {
	return slices.Concat(m.climate.pet.roles(), []*grid.Role{grid.Precip}, bucketRoles[:])
}

// Why a cell has no answers, by the parameter that is 0 or missing there.
var (
	zeroParameters    = [...]string{"have no wet day in the season", "have no rain depth", "have no PET in the season", "have no storage capacity"}
	unknownParameters = [...]string{"lack precipitation data", "lack a rain depth", "lack PET data", "have no storage capacity given"}
)

func (m *passageMethod) plan(s *setting) (*pipeline.Job, error) {
	var given []*grid.Role
	for _, r := range bucketRoles {
		if r == grid.AWC || s.dataset.Has(r) || s.Choices.Mentions()[r] != "" {
			given = append(given, r)
		}
	}
	estimate, err := m.climate.bind(s, given)
	if err != nil {
		return nil, err
	}
	job := estimate.job
	var lookups [len(bucketRoles)]grid.Lookup
	for i, r := range bucketRoles {
		if addOutput(job, pipeline.Output{Name: r.Name, Attrs: describe(r.Meaning, r.Unit)}); slices.Contains(given, r) {
			if lookups[i], err = s.field(r).Lookup(); err != nil {
				return nil, err
			}
		}
	}
	for _, a := range m.names() {
		addOutput(job, pipeline.Output{Name: a.name, Attrs: describe(a.about, a.unit)})
	}
	estimate.addOutputs()
	job.NewKernel = func() pipeline.Kernel {
		var (
			solver  passage.Solver
			answers []float64
		)
		climate := estimate.start()
		return func(c *pipeline.Cell) {
			for _, out := range c.Outputs[:len(job.Files[0].Outputs)] {
				out[0] = simd.NaN
			}
			p, included := climate(c)
			if !included {
				return
			}
			for i, lookup := range lookups {
				if lookup != nil {
					p[i] = lookup(c.Row, c.Column)
				}
				c.Outputs[i][0] = float32(p[i])
			}
			if at := slices.IndexFunc(p[:], func(v float64) bool { return !(v > 0) }); at >= 0 {
				c.Tally["cells "+map[bool]string{true: unknownParameters[at], false: zeroParameters[at]}[math.IsNaN(p[at])]+", and are missing"]++
				return
			}
			answers = m.answer(answers[:0], bucketOf(p), &solver)
			for i, v := range answers {
				if c.Outputs[len(p)+i][0] = float32(v); !(math.Abs(v) <= math.MaxFloat32) {
					c.Outputs[len(p)+i][0] = simd.NaN
					c.Tally["values are beyond what can be computed accurately, and are missing"]++
				}
			}
		}
	}
	return job, s.chooseOutputs(job)
}

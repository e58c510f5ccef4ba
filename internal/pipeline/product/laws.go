package product

import (
	"cmp"
	"errors"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"drydown/indices/climatology"
	"drydown/indices/standardized"
	"drydown/internal/fault"
	"drydown/internal/simd"
)

// A law is how one time of year's sums become an index: a fitted distribution, or
// ranks. It is for one worker.
type law interface {
	// fit keeps what it needs of a baseline sample, or says why it cannot.
	fit(parameters, sample []float32) error
	// transform works in place. It says why, if the parameters leave all values missing.
	transform(values, parameters []float32) error
}

// fitValues is how many parameters a fitted law has.
const fitValues = 4

type fittedLaw struct{ standardized.Fitter }

var errNoFit = errors.New("no fit was saved")

func (l *fittedLaw) fit(parameters, sample []float32) error {
	f, err := l.Fit(sample)
	copy(parameters, []float32{f.Location, f.Scale, f.Shape, f.Zeros})
	return err
}

func (l *fittedLaw) transform(values, parameters []float32) error {
	f := standardized.Fit{Location: parameters[0], Scale: parameters[1], Shape: parameters[2], Zeros: parameters[3]}
	if !(f.Scale > 0) {
		simd.Fill(values, simd.NaN)
		return errNoFit
	}
	l.Transform(values, values, f)
	return nil
}

// A rankedLaw keeps the sample itself, and scores a value by its rank in it.
type rankedLaw struct {
	minValues int
	score     func(rank float64, n int) float32
}

func (rankedLaw) fit(parameters, sample []float32) error {
	copy(parameters, sample)
	return nil
}

func (l rankedLaw) transform(values, sample []float32) error {
	for i, v := range values {
		rank, n := climatology.Rank(v, sample)
		if n < l.minValues {
			simd.Fill(values, simd.NaN)
			return standardized.ErrFewValues
		}
		values[i] = l.score(rank, n)
	}
	return nil
}

// decile is the tenth in which the percentile falls; the 10th itself is in the first.
func decile(rank float64, n int) float32 { return float32(math.Ceil(10*rank/float64(n+1) - 1e-9)) }

// eddiScore is the normal deviate of Tukey's plotting position, as Hobbins et al. (2016) round it.
func eddiScore(rank float64, n int) float32 {
	return float32(standardized.Quantile((rank - 0.33) / (float64(n) + 0.33)))
}

// lawFailures words each failure for the closing summary.
var lawFailures = map[error]string{
	standardized.ErrFewValues: tooFewYears,
	standardized.ErrMostlyDry: "cells are dry in nearly every baseline year at some times of the year, and are missing there",
	standardized.ErrNoSpread:  "cells hardly vary over the baseline at some times of the year, and are missing there",
	standardized.ErrZeros:     zerosInSample,
	errNoFit:                  "cells have no fit in the saved baseline at some times of the year, and are missing there",
}

const zerosInSample = "cells have zeros in their baseline, which a log-normal fit cannot hold, and are missing at those times of the year"

// fitOptions choose a distribution.
type fitOptions struct {
	distribution, estimator, zeros string
	signed                         bool // the sums can be negative
}

var distributions = map[string]standardized.Distribution{
	"gamma": standardized.GammaThom, "log-normal": standardized.LogNormal,
	"log-logistic": standardized.LogLogistic, "pearson3": standardized.PearsonIII,
}

// A distributionFlag also takes the names without their hyphens.
type distributionFlag struct{ word }

func (d distributionFlag) Set(text string) error {
	return d.word.Set(strings.NewReplacer("lognormal", "log-normal", "loglogistic", "log-logistic", "pearson-iii", "pearson3").Replace(text))
}

func (o *fitOptions) declare(flags *pflag.FlagSet) {
	names := []string{"gamma", "log-normal", "log-logistic", "pearson3"}
	if o.signed {
		names = names[2:]
	}
	o.distribution = names[0]
	flags.Var(distributionFlag{oneOf(&o.distribution, names...)}, "distribution", "what is fitted to each time of year")
	flags.Var(oneOf(&o.estimator, "thom", "lmoments"), "fit", "how gamma is fitted (default thom); log-logistic and pearson3 use lmoments")
	if !o.signed {
		o.zeros = "highest"
		flags.Var(oneOf(&o.zeros, "highest", "centre", "center"), "zeros", "a zero takes the baseline's share of zeros as its probability, or half of that")
	}
}

func (o *fitOptions) check() error {
	own := map[string]string{"gamma": cmp.Or(o.estimator, "thom"), "log-logistic": "lmoments", "pearson3": "lmoments"}[o.distribution]
	switch {
	case o.estimator != "" && o.estimator != own:
		return fault.Errorf("--distribution %s is not fitted by --fit %s. Leave that flag out.", o.distribution, o.estimator)
	case o.distribution == "log-normal" && o.zeros != "highest":
		return fault.Errorf("a log-normal fit holds no zeros, so --zeros would do nothing. Leave it out, or use --distribution gamma.")
	}
	o.estimator = own
	return nil
}

func (o *fitOptions) model(minValues int) standardized.Model {
	m := standardized.Model{Distribution: distributions[o.distribution], MinValues: minValues}
	if m.Distribution == standardized.GammaThom && o.estimator == "lmoments" {
		m.Distribution = standardized.GammaLMoments
	}
	if o.signed {
		m.Zeros = standardized.ZerosOrdinary
	} else if o.zeros != "highest" {
		m.Zeros = standardized.ZerosCentred
	}
	return m
}

package palmer

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

func Example() {
	months := make([]Month, 3)
	Balance(months, []float32{80, 10, 60}, []float32{30, 60.8, 40}, 127)
	for _, m := range months {
		fmt.Printf("ET %.2f, runoff %.2f, soil %.2f\n", m.ET, m.RO, m.End)
	}
	// Output:
	// ET 30.00, runoff 50.00, soil 127.00
	// ET 55.72, runoff 0.00, soil 81.28
	// ET 40.00, runoff 0.00, soil 101.28
}

func weather(rng *rand.Rand, months int) (precip, pet []float32) {
	wetness := 10 + 40*rng.Float64()
	for t := range months {
		precip = append(precip, float32(wetness*(rng.ExpFloat64()+rng.ExpFloat64())))
		pet = append(pet, float32(max(0, 55-60*math.Cos(math.Pi*float64(t)/6)+8*rng.NormFloat64())))
	}
	return precip, pet
}

func TestTheBucket(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const slack = 1e-9
	for range 300 {
		precip, pet := weather(rng, 120)
		awc := []float64{0, 25.4, 30 * rng.Float64(), 400 * rng.Float64()}[rng.IntN(4)]
		drier := make([]float32, len(precip))
		for i := range precip {
			if rng.IntN(30) == 0 {
				precip[i] = nan
			}
			drier[i] = precip[i] * min(1, 2*rng.Float32())
		}
		months, drierMonths, soil := make([]Month, 120), make([]Month, 120), awc
		Balance(months, precip, pet, awc)
		Balance(drierMonths, drier, pet, awc)
		for i, m := range months {
			switch {
			case m.Known() != (precip[i] == precip[i]):
				t.Fatalf("month %d is %+v", i, m)
			case !m.Known():
				continue
			case math.Abs(m.P-m.ET-m.RO-(m.End-soil)) > slack || math.Abs(m.End-m.Start-m.R+m.L) > slack:
				t.Fatalf("AWC %v: water is not conserved from %v: %+v", awc, soil, m)
			case m.End < 0 || m.End > awc+slack || m.ET > m.PE+slack || m.L > m.PL+slack || min(m.R, m.RO, m.L) < 0:
				t.Fatalf("AWC %v: a term is out of bounds: %+v", awc, m)
			case drierMonths[i].End > m.End+slack:
				t.Fatalf("AWC %v: less rain left %v, and more left %v", awc, drierMonths[i].End, m.End)
			}
			soil = m.End
		}
	}
}

// A cell is one place's whole computation.
type cell struct {
	months   []Month
	z, selfZ []float32
	out      Indices
	climate  Climate
	spells   Spells
}

func newCell(n int) *cell {
	series := func() []float32 { return make([]float32, n) }
	return &cell{months: make([]Month, n), z: series(), selfZ: series(), out: Indices{series(), series(), series()}}
}

func (c *cell) run(precip, pet []float32, awc float64, selfCalibrate bool) error {
	Balance(c.months, precip, pet, awc)
	err := c.climate.Fit(c.months, 10)
	if c.climate.Z(c.z, c.months); !selfCalibrate {
		c.spells.NOAA(c.out, c.z)
		return err
	}
	own, ownErr := c.spells.SelfCalibrate(c.z, c.climate.Scale, 0, len(c.z))
	c.spells.Wells(c.out, c.selfZ, c.z, c.climate.Scale, own)
	return errors.Join(err, ownErr)
}

func TestOddClimatesAreFiniteOrMissing(t *testing.T) {
	precip, pet := weather(rand.New(rand.NewPCG(2, 2)), 360)
	none, monsoon := make([]float32, 360), slices.Clone(precip)
	for t := 6; t < 360; t += 12 {
		monsoon[t] *= 30
	}
	for name, c := range map[string]struct {
		precip, pet []float32
		awc         float64
		want        error
	}{
		"no soil": {precip, pet, 0, ErrNoSoil}, "no rain": {none, pet, 100, ErrNoRain}, "frozen": {precip, none, 100, nil},
		"unchanging": {slices.Repeat([]float32{50}, 360), none, 100, ErrNoSpread}, "a monsoon": {monsoon, pet, 100, ErrNegativeK},
		"mostly a gap": {slices.Concat(precip[:100], slices.Repeat([]float32{nan}, 260)), pet, 100, ErrFewYears},
	} {
		for _, selfCalibrate := range []bool{false, true} {
			place := newCell(360)
			err := place.run(c.precip, c.pet, c.awc, selfCalibrate)
			odd := slices.ContainsFunc(slices.Concat(place.out.PDSI, place.out.PHDI, place.out.PMDI), func(x float32) bool {
				return math.IsInf(float64(x), 0) || (x == x) != (c.want == nil)
			})
			if !errors.Is(err, c.want) || odd {
				t.Errorf("%s: %v, with %v", name, err, place.out.PDSI[:5])
			}
		}
	}
}

func readShared(t *testing.T, name string) (rows []map[string]float64) {
	t.Helper()
	folder := os.Getenv("DRYDOWN_SHARED")
	if folder == "" {
		folder = "../../../shared"
	}
	file, err := os.Open(filepath.Join(folder, name))
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("the reference data are absent; set DRYDOWN_SHARED")
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		rows = append(rows, map[string]float64{})
		for i, text := range record {
			rows[len(rows)-1][records[0][i]], _ = strconv.ParseFloat(text, 64)
		}
	}
	return rows
}

// The expected values are R's shapiro.test, and its best of 401 powers.
func TestShapiroWilkAndBoxCoxAgainstR(t *testing.T) {
	samples := map[float64][]float32{}
	for _, row := range readShared(t, "reference/shapiro/samples.csv") {
		samples[row["sample"]] = append(samples[row["sample"]], float32(row["value"]))
	}
	results := readShared(t, "reference/shapiro/results.csv")
	for _, want := range results {
		f := Normalizer{BoxCox: BoxCoxAlways}
		n, err := f.Fit(samples[want["sample"]], 0)
		w := f.normality()
		p := shapiroP(w, len(f.sorted))
		if err != nil || math.Abs(w-want["w"]) > 1e-6 || math.Abs(p-want["p"]) > 1e-5 ||
			math.Abs(float64(n.Power)-want["lambda"]) > 0.01 || math.Abs(n.shift()-want["lambda2"]) > 1e-3 {
			t.Errorf("sample %v: W %v, p %v, %+v, %v; want %v", want["sample"], w, p, n, err, want)
		}
		t.Logf("sample %v: W is off by %.1e, p by %.1e, the power by %.4f", want["sample"], w-want["w"], p-want["p"], float64(n.Power)-want["lambda"])
	}
	if len(results) != 12 {
		t.Errorf("%d samples were tried", len(results))
	}
}

func everyPower(f *Normalizer) (best float64) {
	bestW := 0.0
	for i := -200; i <= 200; i++ {
		if f.raise(float64(i) / 100); f.w() > bestW {
			best, bestW = float64(i)/100, f.w()
		}
	}
	return best
}

func TestTheSearchFindsWhatTryingEveryPowerDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 150 {
		sample, skew, offset := make([]float32, 10+rng.IntN(200)), rng.NormFloat64()/2, 300*rng.NormFloat64()
		for i := range sample {
			sample[i] = float32(offset + 60*math.Expm1(skew*rng.NormFloat64())/skew)
		}
		f := Normalizer{BoxCox: BoxCoxAlways}
		n, err := f.Fit(sample, 0)
		if want := everyPower(&f); err != nil || math.Abs(float64(n.Power)-want) > 0.01 {
			t.Errorf("the power is %v, want %v; %v", n.Power, want, err)
		}
	}
}

func TestScoresBelowTheBaselineFollowTheTangent(t *testing.T) {
	sample := make([]float32, 200)
	for i := range sample {
		sample[i] = float32(20 * math.Exp(mathext.NormalQuantile((float64(i)+0.5)/200)/2))
	}
	n, _ := (&Normalizer{}).Fit(sample, 0)
	least := sample[0]
	z := []float32{least + 0.01, least, least - 100, least - 200, 20 * math.E}
	n.Scores(z, z)
	if slope := (z[0] - z[1]) / 0.01; math.Abs(float64((z[1]-z[2])/100/slope-1)) > 0.01 || math.Abs(float64(z[1]-2*z[2]+z[3])) > 1e-3 || math.Abs(float64(z[4]-2)) > 0.02 {
		t.Errorf("%+v gives %v", n, z)
	}
}

func TestSODIClasses(t *testing.T) {
	for sodi, want := range map[float32]float32{2.1: 4, 2: 3, 1: 1, 0.51: 1, 0.5: 0, 0: 0, -0.495: 0, -0.5: -1, -1: -2, -1.5: -3, -2: -3, -2.1: -4, -9: -4} {
		if got := SODIClass(sodi); got != want {
			t.Errorf("%v is in class %v, want %v", sodi, got, want)
		}
	}
}

// Each takes one cell of 468 months from its weather to its index. The cells differ, so
// that the processor cannot learn their branches.
func BenchmarkCell(b *testing.B) {
	const months, cells = 468, 256
	precip, pet := weather(rand.New(rand.NewPCG(4, 4)), months*cells)
	c, f := newCell(months), Normalizer{BoxCox: BoxCoxAlways}
	sodi := func(precip, pet []float32) {
		Balance(c.months, precip, pet, 150)
		Departure(c.z, c.months)
		n, _ := f.Fit(c.z, 0)
		n.Scores(c.z, c.z)
	}
	for name, run := range map[string]func(precip, pet []float32){
		"pdsi":   func(precip, pet []float32) { _ = c.run(precip, pet, 150, false) },
		"scpdsi": func(precip, pet []float32) { _ = c.run(precip, pet, 150, true) },
		"sodi":   sodi,
		"sodi-every-power": func(precip, pet []float32) {
			sodi(precip, pet)
			everyPower(&f)
		},
	} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				run(precip[i%cells*months:][:months], pet[i%cells*months:][:months])
			}
		})
	}
}

func TestExponential(t *testing.T) {
	for x := -700.0; x < 700; x += 0.0137 {
		if got := exponential(x); math.Abs(got/math.Exp(x)-1) > 2e-13 {
			t.Fatalf("exp(%v) is %v, not %v", x, math.Exp(x), got)
		}
	}
}

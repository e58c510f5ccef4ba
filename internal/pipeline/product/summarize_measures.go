package product

import "math"

// Each function here is a summaryMeasure. It sets the statistics in the order in which its
// recipe lists them. A mean over nothing is 0/0, and so missing.

func measureLayer(out []float32, series [][]float32, g *stepGroup) int {
	out[0] = series[0][g.runs[0].first]
	return 1
}

func measureLargest(out []float32, series [][]float32, g *stepGroup) (known int) {
	most := float32(math.Inf(-1))
	for _, run := range g.runs {
		known += run.end - run.first
		for _, v := range series[0][run.first:run.end] {
			if v <= most {
				continue
			} else if v == v {
				most = v
			} else {
				known--
			}
		}
	}
	out[0] = most
	return known
}

func measureMoments(out []float32, series [][]float32, g *stepGroup) (known int) {
	sum, least, most := 0.0, float32(math.Inf(1)), float32(math.Inf(-1))
	for _, run := range g.runs {
		for _, v := range series[0][run.first:run.end] {
			if v != v {
				continue
			}
			if sum, known = sum+float64(v), known+1; v < least {
				least = v
			}
			if v > most {
				most = v
			}
		}
	}
	out[0], out[1], out[2] = float32(sum/float64(known)), least, most
	return known
}

// measureEvents takes flash, and perhaps case. An event belongs, with its whole length, to
// the group that holds its onset.
func measureEvents(out []float32, series [][]float32, g *stepGroup) (known int) {
	var events, length, inside, case4, years, firsts, lasts float64
	flash := series[0]
	for _, run := range g.runs {
		first, last := -1, -1
		known += run.end - run.first
		for i, v := range flash[run.first:run.end] {
			if v == 0 {
				continue
			} else if v != 1 {
				known--
				continue
			}
			t := run.first + i
			if inside++; t > 0 && flash[t-1] == 1 {
				continue
			}
			for end := t; end < len(flash) && flash[end] == 1; end++ {
				length++
			}
			if events, last = events+1, t; first < 0 {
				first = t
			}
			if len(series) > 1 && series[1][t] == 4 {
				case4++
			}
		}
		if first >= 0 {
			years, firsts, lasts = years+1, firsts+float64(first-run.origin+1), lasts+float64(last-run.origin+1)
		}
	}
	steps := float64(known)
	all := [...]float64{events, 10 * events * g.perYear / steps, length / events, 100 * inside / steps, firsts / years, lasts / years, 100 * case4 / events}
	for i := range out {
		out[i] = float32(all[i])
	}
	return known
}

// measureFlashMeans takes flash and then the parts of FDII, the last being fdii itself.
func measureFlashMeans(out []float32, series [][]float32, g *stepGroup) (known int) {
	var (
		count float64
		sums  [3]float64
	)
	parts, fdii := series[1:], series[len(series)-1]
	for _, run := range g.runs {
		known += run.end - run.first
		for i, v := range series[0][run.first:run.end] {
			if v == 0 {
				continue
			}
			if t := run.first + i; v != 1 {
				known--
			} else if fdii[t] == fdii[t] {
				count++
				for p, part := range parts {
					sums[p] += float64(part[t])
				}
			}
		}
	}
	out[0] = float32(count)
	for p := range parts {
		out[1+p] = float32(sums[p] / count)
	}
	return known
}

// A spellRule is run theory: a spell is an unbroken run of steps at or under the threshold,
// and its severity the sum of their distances from it.
type spellRule struct{ sign, threshold float32 }

func (r spellRule) isDry(v float32) bool { return r.sign*v <= r.threshold }

func (r spellRule) measure(out []float32, series [][]float32, g *stepGroup) (known int) {
	var spells, length, severity, dry float64
	index := series[0]
	for _, run := range g.runs {
		for t := run.first; t < run.end; t++ {
			if index[t] == index[t] {
				known++
			}
			if !r.isDry(index[t]) {
				continue
			}
			if dry++; t > 0 && r.isDry(index[t-1]) {
				continue
			}
			spells++
			for end := t; end < len(index) && r.isDry(index[end]); end++ {
				length, severity = length+1, severity+float64(r.threshold)-float64(r.sign*index[end])
			}
		}
	}
	out[0], out[1], out[2], out[3] = float32(spells), float32(length/spells), float32(severity/spells), float32(100*dry/float64(known))
	return known
}

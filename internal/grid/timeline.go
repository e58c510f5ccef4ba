package grid

import (
	"cmp"
	"slices"
	"sort"

	"drydown/internal/fault"
	"drydown/internal/grid/calendar"
)

// A run is consecutive samples that follow each other in one piece.
type run struct {
	piece  *piece
	offset int // of the first sample in the piece
	first  int // its index
	n      int
}

func (r run) end() int { return r.first + r.n }

// A timeline is a variable's files joined into one record.
type timeline struct {
	calendar calendar.Calendar
	cadence  cadence
	runs     []run // in order, without overlap
}

// stamping says how a sample's interval follows from its time.
type stamping uint8

const (
	byBounds stamping = iota
	stampStarts
	stampEnds
)

// index returns the index of a piece's i-th sample.
func (t *timeline) index(s *stamps, i int, rule, otherwise stamping) int {
	at := s.at[i]
	if rule == byBounds && s.bounds == nil {
		rule = otherwise
	}
	if rule == byBounds {
		// A day that runs from noon to noon is the one that its stamp names.
		if middle := (s.bounds[i][0] + s.bounds[i][1]) / 2; t.cadence != daily || middle%day != 0 {
			at = middle
		}
	}
	if !t.cadence.subDaily() {
		if rule == stampEnds {
			at--
		}
		return t.cadence.step.Index(t.calendar, calendar.FloorDiv(at, day))
	}
	length := day / t.cadence.perStep
	jitter := length / 8
	if rule == stampEnds {
		jitter = -jitter
	}
	return calendar.FloorDiv(at-s.zone+jitter, length)
}

// join orders the pieces' samples. Samples with bounds follow the first rule, and
// the rest the second.
func (t *timeline) join(pieces []*piece, rule, otherwise stamping) error {
	t.calendar = pieces[0].stamps.calendar
	for _, p := range pieces {
		if c := p.stamps.calendar; !c.Agrees(t.calendar, calendar.FloorDiv(slices.Min(p.stamps.at), day)) {
			return mixedCalendars(pieces[0], p)
		}
		for i := range p.stamps.at {
			index := t.index(p.stamps, i, rule, otherwise)
			if last := len(t.runs) - 1; i > 0 && t.runs[last].end() == index {
				t.runs[last].n++
			} else {
				t.runs = append(t.runs, run{p, i, index, 1})
			}
		}
	}
	slices.SortStableFunc(t.runs, func(a, b run) int { return cmp.Compare(a.first, b.first) })
	t.calendar = t.runs[0].piece.stamps.calendar
	for i := 1; i < len(t.runs); i++ {
		a, b := t.runs[i-1], t.runs[i]
		if b.first >= a.end() {
			continue
		}
		when := t.calendar.Format(t.cadence.start(t.calendar, b.first))
		if a.piece == b.piece {
			return fault.Errorf("%s holds %s twice for the %s step of %s. Check its time axis; --input-step sets the step.",
				a.piece.array.Path, a.piece.array.Name, t.cadence, when)
		}
		return fault.Errorf("%s and %s both hold %s for %s.\nKeep one of them: narrow the glob, or name the files in an @list.txt.",
			a.piece.array.Path, b.piece.array.Path, a.piece.array.Name, when)
	}
	return t.checkPentads()
}

func mixedCalendars(a, b *piece) error {
	return fault.Errorf("%s has the %s calendar, but %s has %s. Give files of one calendar, and run different models apart.",
		a.array.Path, a.stamps.calendar, b.array.Path, b.stamps.calendar)
}

// checkPentads refuses five-day steps that drift through the calendar's pentads.
func (t *timeline) checkPentads() error {
	if t.cadence.step != calendar.Pentad {
		return nil
	}
	phase := func(r run, i int) int { return r.piece.stamps.at[r.offset+i] - t.cadence.start(t.calendar, r.first+i) }
	first := phase(t.runs[0], 0)
	for _, r := range t.runs {
		for i := range r.n {
			bounds, start, end := r.piece.stamps.bounds, t.cadence.start(t.calendar, r.first+i), t.cadence.start(t.calendar, r.first+i+1)
			drift := max(phase(r, i)-first, first-phase(r, i))
			if bounds != nil && (bounds[r.offset+i][0] < start || bounds[r.offset+i][1] > end) || bounds == nil && drift > end-start-5*day+day/2 {
				return fault.Errorf("%s: the five-day step at %s is not one of the calendar's pentads, which start on 1 January and leave out "+
					"29 February. Give daily data instead.", r.piece.array.Path, t.calendar.Format(r.piece.stamps.at[r.offset+i]))
			}
		}
	}
	return nil
}

// find returns the run that holds a sample.
func (t *timeline) find(index int) (run, bool) {
	i := sort.Search(len(t.runs), func(i int) bool { return t.runs[i].end() > index })
	if i == len(t.runs) || t.runs[i].first > index {
		return run{}, false
	}
	return t.runs[i], true
}

// days returns the first and last days that the record touches.
func (t *timeline) days() (first, last int) {
	start, end := t.cadence.start(t.calendar, t.runs[0].first), t.cadence.start(t.calendar, t.runs[len(t.runs)-1].end())
	return calendar.FloorDiv(start, day), calendar.FloorDiv(end-1, day)
}

// A Gap is a run of absent samples.
type Gap struct {
	From, To string // the starts of the first and the last
	Samples  int
}

func (t *timeline) gaps() (gaps []Gap) {
	when := func(index int) string { return t.calendar.Format(t.cadence.start(t.calendar, index)) }
	for i := 1; i < len(t.runs); i++ {
		if from, to := t.runs[i-1].end(), t.runs[i].first; from < to {
			gaps = append(gaps, Gap{when(from), when(to - 1), to - from})
		}
	}
	return gaps
}

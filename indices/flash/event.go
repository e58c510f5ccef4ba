package flash

// Event is one flash drought, under any definition.
type Event struct {
	// Onset is the index of its first step, and Length the number of its steps.
	Onset, Length int
	// Case is its kind, counted from 1, under a definition that has kinds; else 0.
	Case int
	// OnsetRate is how fast the series fell into it, in a step. Severity is as its
	// definition says.
	OnsetRate, Severity float32
}

// Mark sets each step to 1 during an event and to 0 outside, or to NaN where the
// series that the events were found in is.
func Mark(flash, series []float32, events []Event) {
	for t, v := range series {
		if flash[t] = 0; v != v {
			flash[t] = nan
		}
	}
	for _, e := range events {
		for t := e.Onset; t < e.Onset+e.Length; t++ {
			flash[t] = 1
		}
	}
}

// Events appends the unbroken runs of Flash = 1 in a computed index. A run's onset
// rate is the steepest fall at its first pentad, and its severity its largest known
// FDII. One drought can hold several runs.
func (c Criteria) Events(events []Event, index Index) []Event {
	for t, flash := range index.Flash {
		if flash != 1 {
			continue
		}
		if t == 0 || index.Flash[t-1] != 1 {
			events = append(events, Event{Onset: t, OnsetRate: index.Intensification[t] * float32(c.Rate), Severity: nan})
		}
		e := &events[len(events)-1]
		if e.Length++; index.FDII[t] > e.Severity || e.Severity != e.Severity {
			e.Severity = index.FDII[t]
		}
	}
	return events
}

// SoilResponse is how soil moisture followed an event (Zhang et al. 2024, fig. 12).
type SoilResponse struct {
	// Percentile is its mean over the event's last three pentads.
	Percentile float32
	// Rate is its mean fall over the three pentads that end at its first dry one in the
	// event, and Lag how many pentads that comes after the event's own first dry one.
	// Both are NaN if the soil is not seen to become dry during the event.
	Rate, Lag float32
}

// Soil returns the response to an event whose first dry pentad is the given one. Soil
// is dry at or under the given percentile.
func (e Event) Soil(percentile []float32, firstDry int, dry float32) SoilResponse {
	const span = 3
	end := e.Onset + e.Length
	r, last := SoilResponse{0, nan, nan}, percentile[max(e.Onset, end-span):end]
	for _, p := range last {
		r.Percentile += p
	}
	r.Percentile /= float32(len(last))
	for t := e.Onset; t < end && percentile[t] == percentile[t]; t++ {
		if percentile[t] <= dry {
			if r.Lag = float32(t - firstDry); t >= span {
				r.Rate = (percentile[t-span] - percentile[t]) / span
			}
			break
		}
	}
	return r
}

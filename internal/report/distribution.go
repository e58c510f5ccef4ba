package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
)

func (f *field) distributionFigure(ctx context.Context, of selection) (*figure, error) {
	s, err := f.surveyKnown(ctx, of)
	if err != nil {
		return nil, err
	}
	edges := roundEdges(s.least, s.most, min(60, 10+int(math.Sqrt(float64(s.known)))))
	if f.flags != nil {
		edges = edgesOf(f.flags)
	}
	shares, total := make([]float64, len(edges)-1), 0.0
	dropZeros := f.episodic && s.all.marked > 0
	err = f.scan(ctx, of, func(_, cell int, v float64) {
		if v != 0 || !dropZeros {
			shares[sort.Search(len(shares)-1, func(i int) bool { return v < float64(float32(edges[i+1])) })] += f.weights[cell]
			total += f.weights[cell]
		}
	})
	if err != nil {
		return nil, err
	}
	for i := range shares {
		shares[i] *= 100 / total
	}
	x := axis{label: f.label(), least: edges[0], most: edges[len(edges)-1]}
	if f.flags != nil {
		x = named(f.flagNames)

		for i := range edges {
			edges[i] = float64(i) - 0.5
		}
	}
	fig := charted([]chart{{x: x, y: around("share of values (%)", []float64{0, slices.Max(shares)}), content: func(p pad) {
		for i, share := range shares {
			if gap := (edges[i+1] - edges[i]) / 20; share > 0 {
				p.box(lineColour, edges[i]+gap, 0, edges[i+1]-gap, share)
			}
		}
	}}}, 1, 220, 0)
	about := f.place(of)
	if of.cells.Cells() > 1 {
		if about = "over " + about; f.extent() == "area" {
			about += ", weighted by area"
		}
	}
	fig.subtitle = "distribution " + about + ", " + f.steps.span(of)
	if dropZeros {
		fig.notes = []string{fmt.Sprintf("The %.3g%% of values that are 0 are left out.", 100-s.all.percent())}
	}
	return fig, nil
}

package product

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/progress"
	"drydown/internal/staged"
)

// whatIfOptions perturb the inputs.
type whatIfOptions struct {
	add, multiply         amounts
	ramp, perturbBaseline bool
}

// allTemperatures stands for tmean, tmax and tmin, whichever of them a run uses.
const allTemperatures = "temperature"

// amounts is a flag of ROLE=NUMBER.
type amounts map[string]float64

func (a *amounts) Set(text string) error {
	for part := range strings.SplitSeq(text, ",") {
		name, number, _ := strings.Cut(part, "=")
		value, err := strconv.ParseFloat(number, 64)
		_, repeated := (*a)[name]
		switch {
		case name != allTemperatures && grid.RoleNamed(name) == nil:
			return fmt.Errorf("%q is no role; choose from %s, %s", name, allTemperatures, grid.RoleNames(grid.Roles))
		case err != nil || !(math.Abs(value) <= 1e6) || repeated:
			return fmt.Errorf("expected one number for %s, as in %[1]s=2", name)
		case *a == nil:
			*a = amounts{}
		}
		(*a)[name] = value
	}
	return nil
}

func (*amounts) Type() string { return "ROLE=NUMBER" }

func (a *amounts) String() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(*a)) {
		parts = append(parts, fmt.Sprintf("%s=%g", name, (*a)[name]))
	}
	return strings.Join(parts, ",")
}

func (w *whatIfOptions) declare(flags *pflag.FlagSet) {
	flags.Var(&w.add, "add", "add to a role, in its unit, or in mm a day for water; the role temperature is tmean, tmax and tmin")
	flags.Var(&w.multiply, "multiply", "multiply a role, before any --add")
	flags.BoolVar(&w.ramp, "ramp", false, "grow the change evenly, from nothing at the record's start to the whole at its end")
	flags.BoolVar(&w.perturbBaseline, "perturb-baseline", false, "calibrate on the changed values, not on the original ones")
}

func (w *whatIfOptions) given() bool { return len(w.add)+len(w.multiply) > 0 }

func (w *whatIfOptions) check() error {
	if !w.given() && (w.ramp || w.perturbBaseline) {
		return fault.Errorf("--ramp and --perturb-baseline need a change. Give one, as in --add temperature=2 or --multiply precip=0.85.")
	}
	for name, factor := range w.multiply {
		if factor < 0 {
			return fault.Errorf("--multiply %s=%g is negative. For 15%% less, give 0.85.", name, factor)
		}
	}
	return nil
}

func concerns(name string, f *grid.Field) bool {
	if name == allTemperatures {
		return f.Role == grid.Tmean || f.Role == grid.Tmax || f.Role == grid.Tmin
	}
	return f.RestsOn(grid.RoleNamed(name))
}

// perturb sets each field's change, or clears it for a run that only calibrates.
func (s *setting) perturb() error {
	w := &s.whatIf
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(w.add)), slices.Sorted(maps.Keys(w.multiply))) {
		if !slices.ContainsFunc(s.fields, func(f *grid.Field) bool { return concerns(name, f) }) {
			return fault.Errorf("--add or --multiply changes %s, but this run of %s uses only %s. Change one of those, or %s for all temperatures.",
				name, s.command, grid.RoleNames(s.rolesInUse()), allTemperatures)
		}
	}
	for _, f := range s.fields {
		c := grid.Change{Factor: 1, Ramp: w.ramp, FirstDay: s.firstDay, LastDay: s.lastDay}
		for _, name := range slices.Sorted(maps.Keys(w.multiply)) {
			if concerns(name, f) {
				c.Factor *= w.multiply[name]
			}
		}
		for _, name := range slices.Sorted(maps.Keys(w.add)) {
			if concerns(name, f) {
				c.Offset += w.add[name]
			}
		}
		if f.Perturb(nil); c.Factor == 1 && c.Offset == 0 {
			continue
		}
		if f.Role.Static && w.ramp {
			return fault.Errorf("%s does not change with time, so it cannot be ramped. Leave out --ramp, or the change to %[1]s.", f.Role.Name)
		}
		if s.fitTo == "" {
			f.Perturb(&c)
			s.note("what if: %s x %g %+g, %s", f.Role.Name, c.Factor, c.Offset, map[bool]string{true: "reached at the record's end", false: "throughout"}[w.ramp])
		}
	}
	return nil
}

// calibrateUnperturbed makes a what-if run's baseline from the original values, in a run
// of its own, and has the options apply it. It takes the files that the job was staged
// with, and returns those that the job itself still writes. The baseline must be discarded.
func (r *Request) calibrateUnperturbed(ctx context.Context, dataset *grid.Dataset, archive *grid.Archive, files []*staged.File, log *progress.Log) (rest []*staged.File, baseline *staged.File, err error) {
	saveTo := cmp.Or(r.paths("save-baseline")...)
	if at := slices.IndexFunc(files, func(f *staged.File) bool { return f.Path == saveTo }); at >= 0 {
		rest, baseline = slices.Concat(files[:at], files[at+1:]), files[at]
	} else if baseline, err = staged.Create(files[0].Path, true); err != nil {
		return nil, nil, err
	} else {
		rest = files
	}
	first := *r.options
	first.Output, first.fitTo = "", baseline.Path
	s, job, plan, err := r.plan(ctx, &first, dataset)
	if err != nil {
		return nil, baseline, err
	}
	for _, side := range s.sides {
		defer side.Close()
	}
	r.describeFiles(s, job, archive)
	_, err = plan.Run(ctx, []*staged.File{baseline}, log, func() error { return nil })
	r.options.fittedIn = baseline.Temp
	return rest, baseline, err
}

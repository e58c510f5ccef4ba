package product

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/pipeline"
	"drydown/internal/progress"
	"drydown/internal/staged"
)

// Request is one call of a product. Set its flags and inputs, then run it.
type Request struct {
	Product *Product
	Inputs  []string
	// Flags holds all of Groups, which are for the help.
	Flags  *pflag.FlagSet
	Groups []*pflag.FlagSet

	options *Options
	method  method
}

// NewRequest returns a request with every option at its default.
func (p *Product) NewRequest() *Request {
	r := &Request{Product: p, options: NewOptions(), method: p.newMethod()}
	if p.readsCubes {
		r.Flags, r.Groups = Declare(Group{"Method", r.method.declare}, Group{"Output and resources", r.options.declareForCubes})
		return r
	}
	r.Flags, r.Groups = Declare(
		Group{"Method", r.method.declare},
		Group{"Input", r.options.DeclareInput},
		Group{"What if", r.options.whatIf.declare},
		Group{"Output and resources", func(flags *pflag.FlagSet) {
			r.options.declareOutput(flags)
			r.options.DeclareResources(flags)
		}})
	return r
}

// Group is some flags that the help shows under one heading.
type Group struct {
	Heading string
	Declare func(*pflag.FlagSet)
}

// Declare returns the flags of all groups together, and of each by itself.
func Declare(groups ...Group) (all *pflag.FlagSet, each []*pflag.FlagSet) {
	all = pflag.NewFlagSet("drydown", pflag.ContinueOnError)
	all.SetOutput(io.Discard)
	for _, g := range groups {
		flags := pflag.NewFlagSet(g.Heading, pflag.ContinueOnError)
		flags.SortFlags = false
		g.Declare(flags)
		all.AddFlagSet(flags)
		each = append(each, flags)
	}
	return all, each
}

func (r *Request) check() error {
	if err := r.options.Check(r.Flags); err != nil {
		return err
	}
	if err := r.method.check(); err != nil {
		return err
	}
	if m, ok := r.method.(preparing); ok {
		if err := m.prepare(r); err != nil {
			return err
		}
	}
	if len(r.destinations()) == 0 && !r.options.DryRun {
		return fault.Errorf("no output was named. Add -o %s.nc.", r.Product.Name)
	}
	return nil
}

// Run does the request. A dry run's plan goes to stdout, and all else to stderr.
func (r *Request) Run(ctx context.Context, stdout, stderr io.Writer) error {
	began, o := time.Now(), r.options
	if m, ok := r.method.(calculating); ok && len(r.Inputs) == 0 {
		return m.calculate(ctx, r, stdout)
	}
	if err := r.check(); err != nil {
		return err
	}
	log := progress.New(stderr, o.Quiet)
	defer log.End()
	listing, err := grid.List(append(r.paths("with"), r.Inputs...))
	if err != nil {
		return err
	}
	files, err := r.stage(listing) // before the survey, which can take minutes
	for _, file := range files {
		defer file.Discard()
	}
	if err != nil {
		return err
	}
	tables, err := importTables(ctx, listing, o, r.method.roles(o), log)
	if err != nil {
		return err
	}
	defer tables.Close()
	if err := r.heedTables(tables); err != nil {
		return err
	}
	archive, err := survey(ctx, listing, tables.Paths, o, log)
	if err != nil {
		return err
	}
	for _, path := range r.destinations() {
		if err := checkNotInput(path, listing.Paths, archive); err != nil {
			return err
		}
	}
	o.paths = tables.Paths
	dataset, err := archive.Load(ctx, r.method.roles(o))
	if log.End(); err != nil {
		return err
	}
	s, job, plan, err := r.plan(ctx, o, dataset)
	if err != nil {
		return err
	}
	asTable, err := tableResult(job, o.Output)
	if err != nil {
		return err
	}
	if o.DryRun {
		s.report(func(format string, args ...any) { fmt.Fprintf(stdout, format+"\n", args...) }, log)
		fmt.Fprintln(stdout, describePlan(job, plan))
		return nil
	}
	written := files
	if o.whatIf.given() && !o.whatIf.perturbBaseline && s.fits() {
		var baseline *staged.File
		if written, baseline, err = r.calibrateUnperturbed(ctx, dataset, archive, files, log); baseline != nil {
			defer baseline.Discard()
		}
		if err == nil {
			s, job, plan, err = r.plan(ctx, o, dataset)
		}
		if err != nil {
			return err
		}
	}
	s.report(log.Say, log)
	r.describeFiles(s, job, archive)
	for _, side := range s.sides {
		defer side.Close()
	}
	result := &pipeline.Result{}
	if len(written) > 0 {
		if result, err = runPlan(ctx, plan, asTable, written, log, func() error { return s.audit(log) }); err != nil {
			return err
		}
	}
	if err := s.writeSides(ctx, files, log); err != nil {
		return err
	}
	log.Begin("syncing", 1)
	for _, file := range files {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := file.Commit(); err != nil {
			return err
		}
	}
	log.End()
	s.summarize(log, job, result, time.Since(began))
	if o.Timings {
		reportTimings(stderr, log, result, time.Since(began))
	}
	return nil
}

func survey(ctx context.Context, listing *grid.Listing, paths []string, o *Options, log *progress.Log) (*grid.Archive, error) {
	if n := len(listing.Skipped); n > 0 {
		log.Warn("%d files in the input folders are packed, unfinished or not NetCDF, and are not read, such as %s", n, listing.Skipped[0])
	}
	return grid.Survey(ctx, paths, o.Choices, log)
}

func (r *Request) plan(ctx context.Context, o *Options, dataset *grid.Dataset) (*setting, *pipeline.Job, *pipeline.Plan, error) {
	own := *o // planning settles some of them
	s := &setting{Options: &own, ctx: ctx, command: r.Product.Name, dataset: dataset}
	job, err := r.method.plan(s)
	if err != nil {
		return nil, nil, nil, err
	}
	if o.whatIf.perturbBaseline && !s.fits() {
		return nil, nil, nil, fault.Errorf("this run fits no baseline, so --perturb-baseline would do nothing. Leave it out.")
	}
	job.Files = append(job.Files, s.files...)
	plan, err := pipeline.NewPlan(job, r.options.Engine)
	return s, job, plan, err
}

package product

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/netcdf"
	"drydown/internal/grid/table"
	"drydown/internal/pipeline"
)

var correlateProduct = &Product{
	Name:    "correlate",
	Summary: "an index against another record by lag, or maps against each other",
	Help: "Needs one of drydown's results and --with; or, with --spatial, any number of maps.\n" +
		"Writes, by lag, for each variable: NAME_correlation, NAME_p_value, NAME_pairs and NAME_effective_pairs.\n" +
		"With --spatial it writes a table of the same four, as matrices.",
	Examples: []string{
		"drydown correlate spi.nc --with flow.csv --lags 0:6 -o flow_r.csv",
		"drydown correlate aspi.nc --with yields.csv --with-var wheat --detrend -o wheat_r.nc",
		"drydown correlate maxima.nc yield_2012.nc --spatial -o matrix.csv",
	},
	newMethod:  func() method { return &correlateMethod{} },
	readsCubes: true,
}

type correlateMethod struct {
	relateInputs
	with, withVar    string
	lags             correlateLags
	detrend, spatial bool
	tables           Options // only for its flags about tables
}

func (m *correlateMethod) declare(flags *pflag.FlagSet) {
	flags.StringVar(&m.with, "with", "", "the other record: a NetCDF `FILE` or a table")
	flags.StringVar(&m.withVar, "with-var", "", "the `NAME` of its variable or column, if it has several")
	flags.Var(&m.lags, "lags", "by how many of its steps the index leads, such as 0:6 or 0,3,12 (default 0)")
	flags.BoolVar(&m.detrend, "detrend", false, "take the least-squares line out of both series first")
	flags.BoolVar(&m.spatial, "spatial", false, "correlate maps with each other over their cells, and write a table")
	flags.Var(oneOf(&m.regrid, "nearest", "bilinear"), "regrid", "bring other grids to that of the first input, or read the index at the stations of --with")
	m.tables.declareTables(flags)
}

func (m *correlateMethod) check() error {
	switch {
	case m.spatial && (m.with != "" || m.withVar != "" || m.lags != nil || m.detrend):
		return fault.Errorf("--spatial correlates the inputs' maps, so --with, --with-var, --lags and --detrend would do nothing. Leave them out.")
	case !m.spatial && m.with == "":
		return fault.Errorf("there is nothing to correlate with. Name a record with --with FILE, or give --spatial for maps.")
	}
	return nil
}

func (m *correlateMethod) prepare(r *Request) (err error) {
	if output := r.options.Output; m.spatial && output != "" && !table.IsOutput(output) {
		return fault.Errorf("%s: --spatial writes a table. Name it .csv or .xlsx.", output)
	}
	if m.with != "" {
		if listing, err := grid.List([]string{m.with}); err != nil {
			return err
		} else if len(listing.Paths) > 1 || listing.Paths[0] != m.with {
			return fault.Errorf("%s: --with takes one file, by its name. Join several with drydown aggregate first.", m.with)
		}
	}
	aboutTables, _ := Declare(Group{Declare: new(Options).declareTables})
	aboutTables.VisitAll(func(f *pflag.Flag) {
		if r.Flags.Changed(f.Name) && !grid.IsTable(m.with) {
			err = fault.Errorf("--%s is about tables, and --with names none. Leave it out.", f.Name)
		}
	})
	if r.options.tables = m.tables.tables; m.withVar != "" && r.options.tables.Columns == "" {
		r.options.tables.Columns = "variables"
	}
	if err != nil {
		return err
	}
	return m.relateInputs.prepare(r)
}

func (m *correlateMethod) plan(s *setting) (*pipeline.Job, error) {
	paths, err := m.files(s)
	switch {
	case err != nil:
		return nil, err
	case m.spatial:
		return m.planMaps(s, paths)
	case len(paths) > 1:
		return nil, fault.Errorf("--with goes with one index file, and %d were given. Run each by itself.", len(paths))
	}
	return m.planSeries(s, paths[0])
}

// correlateLags is a flag of numbers and ranges, kept in order.
type correlateLags []int

func (l *correlateLags) Set(text string) error {
	const longest = 1000
	for part := range strings.SplitSeq(text, ",") {
		from, to, ranged := strings.Cut(part, ":")
		if !ranged {
			to = from
		}
		first, err := strconv.Atoi(from)
		last, errLast := strconv.Atoi(to)
		if err != nil || errLast != nil || first > last || first < -longest || last > longest {
			return errors.New("expected steps from -1000 to 1000, as a rising range such as 0:6 or a list such as 0,3,12")
		}
		for lag := first; lag <= last; lag++ {
			*l = append(*l, lag)
		}
	}
	slices.Sort(*l)
	*l = slices.Compact(*l)
	return nil
}

func (*correlateLags) Type() string { return "FIRST:LAST" }

func (l *correlateLags) String() string {
	parts := make([]string, len(*l))
	for i, lag := range *l {
		parts[i] = strconv.Itoa(lag)
	}
	return strings.Join(parts, ",")
}

func (l *correlateLags) dimension(step string) *pipeline.Dimension {
	n := len(*l)
	lag := netcdf.Definition{Var: netcdf.Var{
		Name: "lag", Type: netcdf.Int, Dims: []string{"lag"}, Shape: []int{n}, Attrs: describe(step+"s by which the index leads", "1"),
	}}
	for _, steps := range *l {
		lag.Numbers = append(lag.Numbers, float64(steps))
	}
	return &pipeline.Dimension{Name: "lag", Len: n, Chunk: n, Vars: []netcdf.Definition{lag}}
}

package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/grid/units"
)

// A series is what one sheet holds of one variable.
type series struct {
	*layout
	timing
	name, unit string
	role       *grid.Role // nil if nothing says
	// open is whether nothing in the table speaks of any role.
	open bool
	// alone is whether it is all that its sheet holds.
	alone   bool
	samples []sample
}

type sample struct {
	station string // "" in a table of one unnamed series
	instant int
	line    int
	value   float64
}

// A site is what one row says of a station that does not change with time.
type site struct {
	*sheet
	line  int
	names []string
	facts []fact
}

type fact struct {
	name, unit string // "lat", "lon", or a static role's
	value      float64
}

// assigned returns the role for which --var names one of some texts, and that name.
func (im *importer) assigned(texts ...string) (*grid.Role, string) {
	for _, role := range grid.Roles {
		for _, name := range im.choices.Named(role) {
			for _, text := range texts {
				if text != "" && (name == text && !strings.Contains(name, "/") || strings.EqualFold(name, variableName(text))) {
					return role, name
				}
			}
		}
	}
	return nil, ""
}

// column returns the role, the variable's name and the unit that a heading stands for.
func (im *importer) column(heading string) (role *grid.Role, name, unit string) {
	role, unit = readHeading(heading)
	given, name := im.assigned(heading)
	if given == nil {
		return role, variableName(heading), unit
	}
	if m := bracketPattern.FindStringSubmatch(heading); unit == "" && m != nil {
		unit = m[1]
	}
	w := words(heading)
	for i := 1; i < len(w) && unit == ""; i++ {
		if len(w[i]) > 1 && given.Unit != "" || given.Unit == "degC" {
			unit = unitOf(given, w[i:])
		}
	}
	return given, name, unit
}

// readSheet reports whether the sheet held a table.
func (im *importer) readSheet(s *sheet) (bool, error) {
	l, err := im.findLayout(s)
	if l == nil {
		return false, err
	}
	if err := im.trim(l); err != nil {
		return true, err
	}
	if l.when() >= 0 {
		if l.has(dateKey) && l.has(yearKey) && l.has(monthKey) && !l.has(dayKey) && len(l.body[0].at(l.when())) < 3 {
			l.keys[dayKey], l.keys[dateKey] = l.keys[dateKey], -1 // "date" for the day of the month
		}
		l.findNumberedMonths()
		l.findSeasons()
		if err := im.settleNamesakes(l); err != nil {
			return true, err
		}
	}
	if l.mark, err = im.findMark(l, slices.Concat(l.values, l.months, []int{l.keys[latitudeKey], l.keys[longitudeKey]})); err != nil {
		return true, err
	}
	stations, err := im.readSites(l)
	if err != nil || l.when() < 0 {
		return true, err
	}
	t, instants, err := im.readTiming(l)
	if err != nil {
		return true, err
	}
	across, err := im.holdsOneVariable(l)
	if err != nil {
		return true, err
	}
	if across {
		return true, im.readOneVariable(l, t, instants, stations)
	}
	return true, im.readVariables(l, t, instants[0], stations)
}

// readSites takes the static columns out of the values, and names each row's station.
func (im *importer) readSites(l *layout) (stations []string, err error) {
	columns := map[int]fact{l.keys[latitudeKey]: {name: "lat"}, l.keys[longitudeKey]: {name: "lon"}}
	l.values = slices.DeleteFunc(l.values, func(column int) bool {
		role, name, unit := im.column(l.header.at(column))
		if role == nil || !role.Static || slices.Contains(l.namesakes, column) {
			return false
		}
		if given, _ := im.assigned(l.header.at(column)); given == nil {
			name = role.Name
		}
		columns[column] = fact{name: name, unit: im.settleUnit(l.sheet, role, unit)}
		return true
	})
	if l.names == nil && l.when() < 0 && len(l.values) > 0 && l.values[0] == 0 {
		l.names = []int{0}
	}
	sites := make([]site, len(l.body))
	for column := range l.header.cells {
		f, static := columns[column]
		if !static {
			continue
		}
		values, err := im.readColumn(l, column, false)
		if err != nil {
			return nil, err
		}
		for i, v := range values {
			if limit := map[string]float64{"lat": 90, "lon": 360}[f.name]; limit > 0 && math.Abs(v) > limit {
				return nil, l.errorf(l.body[i], column, "%g is beyond %g degrees. Give decimal degrees.", v, limit)
			}
			if f.value = v; !math.IsNaN(v) {
				sites[i].facts = append(sites[i].facts, f)
			}
		}
	}
	stations = make([]string, len(l.body))
	place := func(r row) string {
		return strings.TrimSpace(r.at(l.keys[latitudeKey]) + " " + r.at(l.keys[longitudeKey]))
	}
	several := slices.ContainsFunc(l.body, func(r row) bool { return place(r) != "" && place(r) != place(l.body[0]) })
	if len(l.names) > 1 && l.when() >= 0 && listed("id region", plain(l.header.at(l.names[0]))) {
		l.names = l.names[1:] // a number for the row, or a group of stations
	}
	for i, r := range l.body {
		if l.names != nil {
			if stations[i] = r.at(l.names[0]); stations[i] == "" {
				return nil, l.errorf(r, l.names[0], "the station's name is missing. Fill it in on every row.")
			}
		} else if several {
			stations[i] = place(r)
		}
		if l.has(seasonKey) && !l.seasonal && !l.has(monthKey) && !l.has(dateKey) {
			stations[i] = strings.TrimSpace(stations[i] + " " + r.at(l.keys[seasonKey]))
		}
		if sites[i].facts == nil || i > 0 && stations[i] == stations[i-1] && slices.Equal(sites[i].facts, sites[i-1].facts) {
			continue
		}
		s := &site{l.sheet, r.line, []string{stations[i]}, sites[i].facts}
		for _, column := range l.names {
			if l.when() < 0 && r.at(column) != "" {
				s.names = append(s.names, r.at(column))
			}
		}
		im.sites = append(im.sites, s)
	}
	return stations, nil
}

// holdsOneVariable reports whether the columns are months or stations, not variables.
func (im *importer) holdsOneVariable(l *layout) (bool, error) {
	if l.months != nil {
		return true, nil
	}
	l.values = slices.DeleteFunc(l.values, func(column int) bool { // remarks
		role, _, _ := im.column(l.header.at(column))
		return role == nil && !slices.ContainsFunc(l.body, func(r row) bool { return isNumber(r.at(column)) }) &&
			slices.ContainsFunc(l.body, func(r row) bool { return !im.isMissing(r.at(column)) })
	})
	if len(l.values) == 0 {
		return false, fault.Errorf("%s: no column beside the dates holds numbers. Check the header in row %d.", l.sheet, l.header.line)
	}
	var roles, short, vague []string
	for _, column := range l.values {
		heading := l.header.at(column)
		if given, _ := im.assigned(heading); given != nil {
			return false, nil
		}
		if role, _ := readHeading(heading); role != nil && len(heading) <= 2 {
			short = append(short, heading)
		} else if role != nil {
			roles = append(roles, heading)
		} else if mentions(heading) != nil {
			vague = append(vague, heading)
		}
	}
	given, _ := im.assigned(l.name, l.stem())
	switch {
	case im.Columns != "":
		return im.Columns == "stations", nil
	case roles != nil || 2*len(short) > len(l.values) || l.names != nil && len(l.values) > 1:
		return false, nil
	case given == nil && (short != nil || vague != nil):
		heading := slices.Concat(vague, short)[0]
		return false, fault.Errorf("%s: the column %q could be a variable or a station.\nName its role with --var ROLE=%s, or give --columns stations or --columns variables.",
			l.sheet, heading, variableName(heading))
	}
	return true, nil
}

// settleUnit returns the unit that a role's values are read in.
func (im *importer) settleUnit(s *sheet, role *grid.Role, unit string) string {
	say := func(format string, args ...any) {
		if _, given := im.choices.Units.For(role); !given && slices.Contains(im.wanted, role) {
			im.note("%s: %s (--units %s=UNIT changes that)", s, fmt.Sprintf(format, args...), role.Name)
		}
	}
	switch {
	case unit == "" && role.IsTotal():
		say("%s has no unit, and is taken as mm in the step", role.Name)
	case unit == "" && role.Unit != "":
		say("%s has no unit, and is taken as %s", role.Name, role.Unit)
	case role == grid.Sunshine && units.Same(unit, "h"), (role == grid.Solar || role == grid.NetRadiation) && units.Same(unit, "MJ m-2"):
		// A month's total is then refused as implausible. The other mistake would pass.
		say("%s is taken as %s a day", role.Name, unit)
		return role.Unit
	}
	return cmp.Or(unit, role.Unit)
}

// staysAboveFills reports whether -99 can be no value of a role.
func staysAboveFills(r *grid.Role) bool {
	return r != nil && r != grid.NetRadiation && r != grid.Balance
}

func (s *series) add(values []float64, instants []int, station func(row int) string) {
	s.samples = slices.Grow(s.samples, len(values))
	for i, v := range values {
		s.samples = append(s.samples, sample{station(i), instants[i], s.body[i].line, v})
	}
}

func (im *importer) readVariables(l *layout, t timing, instants []int, stations []string) error {
	seen := map[string]bool{}
	for _, column := range l.values {
		s := &series{layout: l, timing: t}
		s.role, s.name, s.unit = im.column(l.header.at(column))
		values, err := im.readColumn(l, column, staysAboveFills(s.role))
		if seen[s.name] {
			err = l.errorf(l.header, column, "a second column is named %q. Rename one, or take it out.", l.header.at(column))
		}
		if err != nil && (len(im.wanted) == 0 || slices.Contains(im.wanted, s.role)) {
			return err
		} else if err != nil {
			continue
		}
		if s.role != nil && s.unit == "" && s.role.Unit != "" {
			s.unit = statedUnit(s.role, l.title)
		}
		s.add(values, instants, func(i int) string { return stations[i] })
		im.series, seen[s.name] = append(im.series, s), true
	}
	return nil
}

// readOneVariable reads a table whose role is in its name or title, if anywhere.
func (im *importer) readOneVariable(l *layout, t timing, instants [][]int, stations []string) error {
	s, columns := &series{layout: l, timing: t, alone: true}, l.months
	if columns == nil {
		columns = l.values
	}
	if s.role, s.name = im.assigned(l.name); s.role == nil {
		s.role, s.name = im.assigned(l.stem())
	}
	if s.role == nil {
		roles := mentions(l.name)
		if roles == nil {
			roles = mentions(l.title + " " + l.header.at(l.when()) + " " + l.stem())
		}
		if s.name, s.open = variableName(l.stem()), roles == nil; len(roles) == 1 {
			s.role, s.name = roles[0], roles[0].Name
		} else if l.name != "" && !s.open {
			s.name = variableName(l.name)
		}
	}
	s.values, s.samples = columns, make([]sample, 0, len(columns)*len(l.body))
	for k, column := range columns {
		values, err := im.readColumn(l, column, staysAboveFills(s.role) || s.open && len(im.wanted) == 1 && staysAboveFills(im.wanted[0]))
		if err != nil {
			return err
		}
		heading := stationOf(l.header.at(column))
		if l.months != nil || len(columns) == 1 && (stations[0] != "" || listed("value values val obs observed amount total mm", plain(heading))) {
			heading = ""
		}
		s.add(values, instants[min(k, len(instants)-1)], func(i int) string { return strings.TrimSpace(stations[i] + " " + heading) })
	}
	im.series = append(im.series, s)
	return nil
}

// statePattern matches what follows a town's name, as in Gary (IN), and is no unit.
var statePattern = regexp.MustCompile(`\(([A-LN-Z][A-Z]|M[A-LN-Z])\)`)

// stationOf returns a heading without its unit.
func stationOf(heading string) string {
	if m := bracketPattern.FindStringSubmatch(heading); m != nil && statedUnit(grid.Flow, m[0]) != "" && !statePattern.MatchString(m[0]) {
		return cmp.Or(strings.TrimSpace(strings.Replace(heading, m[0], "", 1)), "value")
	}
	return heading
}

var twoMetresPattern = regexp.MustCompile(`(?i)^u2(_|$)|_2_?m(_|$)`)

// settleRoles gives tables that speak of no role the command's only one, and all a unit.
func (im *importer) settleRoles() error {
	timed := slices.DeleteFunc(slices.Clone(im.wanted), func(r *grid.Role) bool { return r.Static })
	sole := len(timed) == 1 && im.choices.Named(timed[0]) == nil && !slices.ContainsFunc(im.series, func(s *series) bool { return s.role == timed[0] })
	for _, s := range im.series {
		if s.open && sole {
			s.role, s.name = timed[0], timed[0].Name
			im.note("%s does not say what it holds, and is taken as %s", s.sheet, s.role.Meaning)
		} else if s.role == nil && s.alone {
			im.note("%s does not say which one role it holds, and is not used. Name it with --var ROLE=%s", s.sheet, variableName(cmp.Or(s.sheet.name, s.stem())))
		}
		if s.role == nil {
			continue
		}
		if s.alone {
			for i, column := range s.values {
				heading := statePattern.ReplaceAllString(s.header.at(column), "")
				unit := cmp.Or(statedUnit(s.role, heading), statedUnit(s.role, s.sheet.name), statedUnit(s.role, s.title), statedUnit(s.role, s.stem()))
				if i > 0 && !units.Same(cmp.Or(unit, s.role.Unit), cmp.Or(s.unit, s.role.Unit)) {
					return s.errorf(s.header, column, "%q has another unit than the column before it. Give all the same.", s.header.at(column))
				}
				s.unit = unit
			}
		}
		if s.role == grid.Wind && im.uses(s) && twoMetresPattern.MatchString(s.name) {
			im.windAtTwoMetres = true
		}
		s.unit = im.settleUnit(s.sheet, s.role, s.unit)
	}
	return nil
}

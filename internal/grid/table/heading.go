package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"drydown/internal/grid"
	"drydown/internal/grid/units"
)

// words splits text into lower-case words without accents.
func words(text string) []string {
	text = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text))
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%' })
}

func listed(list, word string) bool { return slices.Contains(strings.Fields(list), word) }

var bracketPattern = regexp.MustCompile(`[(\[]([^()\[\]]*)[)\]]`)

// plain returns a heading's words outside brackets, run together.
func plain(heading string) string {
	return strings.Join(words(bracketPattern.ReplaceAllString(heading, " ")), "")
}

// A key is a column that says when or where a row is.
type key uint8

const (
	noKey key = iota
	dateKey
	yearKey
	monthKey
	dayKey
	dayOfYearKey
	calendarKey
	seasonKey
	stationKey
	latitudeKey
	longitudeKey
	idleKey // it holds no measurements
	keyCount
)

const hydrologicalYears = "hydrologicalyear hydrologicyear hydroyear hydyear wateryear wy hy υδρολογικοετος"

var keyNames = func() map[string]key {
	all := map[string]key{}
	for k, names := range map[key]string{
		dateKey:      "date dates time datetime timestamp period yearmonth yyyymm yyyymmdd datum fecha data ημερομηνια",
		yearKey:      "year years yr yyyy ano anno annee jahr ετος " + hydrologicalYears,
		monthKey:     "month months mon mo mes mese mois monat μηνας",
		dayKey:       "day dy dd dia giorno jour tag ημερα",
		dayOfYearKey: "doy dayofyear yday julianday",
		calendarKey:  "calendar",
		seasonKey:    "season quarter",
		stationKey: "station stations stationid stationname stationcode stn site siteid sitename id name code location gauge gaugeid basin " +
			"division region city estacion estacao stazione σταθμος",
		latitudeKey:  "lat latitude latdeg latitudedeg",
		longitudeKey: "lon long lng longitude londeg longitudedeg",
		idleKey:      "index no nr row column unnamed0 note notes comment comments remark remarks flag flags quality",
	} {
		for _, name := range strings.Fields(names) {
			all[name] = k
		}
	}
	return all
}()

// spellings are what people call roles in tables, beside the archives' names.
var spellings = map[*grid.Role]string{
	grid.Precip:    "precipitacion precipitacao precipitations precipitazione niederschlag lluvia chuva pluie pioggia βροχοπτωση βροχη",
	grid.PET:       "etp etref refet reference_et potential_et reference_evapotranspiration",
	grid.ET:        "actual_et actual_evapotranspiration",
	grid.Tmean:     "t_mean t_avg tave tmed mean_temp mean_temperature temp_mean temperature_mean avg_temp average_temperature temp_avg",
	grid.Tmax:      "t_max max_t max_temp max_temperature maximum_temp maximum_temperature temp_max temperature_max temperature_maximum",
	grid.Tmin:      "t_min min_t min_temp min_temperature minimum_temp minimum_temperature temp_min temperature_min temperature_minimum",
	grid.Dewpoint:  "dew_point dew_point_temperature dewpoint_temperature",
	grid.RH:        "humidity rh_mean rhmean",
	grid.Wind:      "u2 windspeed",
	grid.Solar:     "rs solar_radiation",
	grid.Sunshine:  "sun sun_hours sunshine_hours sunshine_duration",
	grid.Flow:      "runoff stream_flow",
	grid.Elevation: "alt",
}

func roleCalled(name string) *grid.Role {
	for role, names := range spellings {
		if listed(names, name) {
			return role
		}
	}
	if len(name) < 2 { // station E is not evaporation
		return nil
	}
	return grid.RoleCalled(name)
}

// leadingRole returns the role that the most of the first words name, and how many do.
func leadingRole(w []string) (*grid.Role, int) {
	for n := min(len(w), 5); n > 0; n-- {
		if role := roleCalled(strings.Join(w[:n], "_")); role != nil {
			return role, n
		}
	}
	return nil, 0
}

// unitOf reads words such as mj_m2_day as a unit that a role can have, or returns "".
func unitOf(role *grid.Role, w []string) string {
	if len(w) > 1 && w[0] == "in" && !listed("day d month", w[1]) {
		w = w[1:]
	}
	if unit := map[string]string{"ms": "m/s", "m3s": "m3/s", "cms": "m3/s", "cfs": "ft3/s", "oc": "degC"}[strings.Join(w, "")]; unit != "" {
		w = []string{unit}
	}
	for _, between := range []string{"/", " "} {
		if unit := strings.Join(w, between); strings.IndexFunc(unit, unicode.IsDigit) != 0 && role.Takes(unit) {
			return unit
		}
	}
	return ""
}

const fillers = "total sum amount monthly daily annual yearly mean average avg observed obs"

var suffixPattern = regexp.MustCompile(`^(.*?)[ ,_]+(\S*[/^]\S*)$`)

// readHeading returns the role that a heading names and its unit, if it holds no
// more than those.
func readHeading(heading string) (role *grid.Role, unit string) {
	if m := bracketPattern.FindStringSubmatch(heading); m != nil {
		heading, unit = strings.Replace(heading, m[0], " ", 1), strings.TrimSpace(m[1])
	} else if m := suffixPattern.FindStringSubmatch(heading); m != nil {
		heading, unit = m[1], m[2]
	}
	w := words(heading)
	role, n := leadingRole(w)
	for role == nil && len(w) > 1 && listed(fillers, w[0]) {
		w = w[1:]
		role, n = leadingRole(w)
	}
	rest := slices.DeleteFunc(w[n:], func(word string) bool { return listed(fillers, word) })
	if role != nil && len(rest) > 0 && unit == "" {
		unit, rest = unitOf(role, rest), nil
		if unit == "" {
			return nil, ""
		}
	}
	if role == nil || len(rest) > 0 {
		return nil, ""
	}
	if !role.Takes(unit) && unitOf(role, words(unit)) != "" && !strings.ContainsAny(unit, "*^-") {
		unit = unitOf(role, words(unit))
	}
	return role, unit
}

// mentions lists the roles that a name or a title speaks of.
func mentions(text string) (roles []*grid.Role) {
	w := words(text)
	for i := 0; i < len(w); i++ {
		role, n := leadingRole(w[i:])
		if stem := strings.TrimRight(w[i], "0123456789"); role == nil && len(stem) > 2 {
			role, n = roleCalled(stem), 1
		}
		// Short names, and some longer ones, are as likely to be other words.
		if role == nil || role.Static || n == 1 && len(w) > 1 && (len(w[i]) < 3 && !listed("pr rh tx tn", w[i]) || listed("air pre tmp sun", w[i])) {
			continue
		}
		if role == grid.Tmean && listed("temp temperature air", w[i]) {
			if slices.Contains(w, "max") || slices.Contains(w, "maximum") {
				role = grid.Tmax
			} else if slices.Contains(w, "min") || slices.Contains(w, "minimum") {
				role = grid.Tmin
			}
		}
		if i += n - 1; !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
	}
	return roles
}

var statedPattern = regexp.MustCompile(`(?i)(?:^|[\s_,:;-])((?:0\.1 ?)?(?:mm|cm|inch|inches|millimet(?:er|re)s)(?:(?:/| per | a )[a-z]+)?|` +
	`(?:°|deg ?)[cf]|fahrenheit|celsius|kelvin|km/h|knots|mph|m/s|hpa|w/m2|m3/s)(?:$|[\s_,.;-])`)

// statedUnit finds a unit for a role in a name or a title. Of two it makes one that
// the engine refuses.
func statedUnit(role *grid.Role, text string) (unit string) {
	for _, m := range slices.Concat(bracketPattern.FindAllStringSubmatch(text, -1), statedPattern.FindAllStringSubmatch(text, -1)) {
		// A bare number is a year or a code, and metres or feet are the station's height.
		if w := words(m[1]); len(w) > 0 && !isNumber(m[1]) && !listed("m ft", w[len(w)-1]) && role.Takes(m[1]) {
			if unit != "" && !units.Same(unit, m[1]) {
				return unit + " or " + m[1]
			}
			unit = m[1]
		}
	}
	if strings.Contains(strings.ToLower(text), "tenth") {
		return "tenths of " + cmp.Or(unit, role.Unit) // some of the columns, or all?
	}
	return unit
}

// variableName makes a name that NetCDF and --var both take.
func variableName(text string) string {
	parts := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if name := []rune(strings.Join(parts, "_")); len(name) > 0 {
		return string(name[:min(len(name), 50)])
	}
	return "values"
}

package inputs

import (
	"fmt"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestStationsAreMatchedByName(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]string{
		{"char name(station, n)", `name = "ab", "c"`, `name = "c", "ab"`},
		{"string name(station)", `name = "ab", "c"`, `name = "c", "ab"`},
		{"string station(station)", `station = "ab", "c"`, `station = "c", "ab"`},
		{"int station_id(station)", "station_id = 7, 9", "station_id = 9, 7"},
	} {
		stations := func(name, unit, names string) string {
			return fromCDL(t, "nc4", fmt.Sprintf(`dimensions: station = 2; time = 3; n = 2;
				variables: %s; int time(time); time:units = "days since 1858-11-17"; float %s(station, time); %[2]s:units = "%s";
				data: time = 50000, 50001, 50002; %s; %[2]s = 1, 2, 3, 4, 5, 6;`, c[0], name, unit, names))
		}
		r := aggregate(t, stations("pr", "mm d**-1", c[1]), stations("tas", "degC", c[2]))
		holds(t, r, "precip", 1, 4, 2, 5, 3, 6)
		holds(t, r, "tmean", 4, 1, 5, 2, 6, 3)
		kit.Says(t, r.Stderr, "1995-10-10")
		opensQuietly(t, r.Path)

		again := aggregate(t, r.Path, stations("hurs", "%", c[2]))
		holds(t, again, "rh", 4, 1, 5, 2, 6, 3)
	}
}

func TestSeriesWithALatitudeOnItsOwnDimension(t *testing.T) {
	t.Parallel()
	on := axes{days(0, 3)}
	r := aggregate(t, file(t, on, lats(45.5), lons(7), level("pr", "mm s-1", on, 1.0/86400)))
	holds(t, r, "precip", 1, 1, 1)
	holds(t, r, "lat", 45.5)
	opensQuietly(t, r.Path)
}

func TestSeriesKeepsItsName(t *testing.T) {
	t.Parallel()
	r := aggregate(t, fromCDL(t, "nc4", `dimensions: time = 2; variables: int time(time); time:units = "days since 2001-01-01";
		string name; float lat, lon, pr(time); pr:units = "mm"; data: time = 0, 1; name = "Zürich"; lat = 47; lon = 8; pr = 1, 2;`))
	kit.Says(t, aggregate(t, r.Path).Stored("name").Strings[0], "Zürich")
	opensQuietly(t, r.Path)
}

func TestElevationAsACoordinate(t *testing.T) {
	t.Parallel()
	on := axes{days(0, 2), kit.Axis("station", []float64{1, 2})}
	path := file(t, on, level("elevation", "ft", on[1:], 100), level("pr", "mm", on, 1, "coordinates", "elevation"))
	holds(t, aggregate(t, path), "elevation", 30.48, 30.48)
}

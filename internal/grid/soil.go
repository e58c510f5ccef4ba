package grid

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"drydown/internal/fault"
	"drydown/internal/grid/netcdf"
	"drydown/internal/grid/units"
)

// A layer is a slice of the soil, in cm from the surface.
type layer struct {
	holding
	pick        Selection
	top, bottom float64
}

var (
	depthsInName = regexp.MustCompile(`(?i)(\d+)[_-](\d+) ?cm`)
	era5InName   = regexp.MustCompile(`^(?:swvl|volumetric_soil_water_layer_)([1-4])(?:_mean)?$`)
)

// layersOf returns the layers that a variable holds, or none if it does not say.
func layersOf(h holding) ([]layer, error) {
	header := h.kind.header
	for _, dim := range h.Dims {
		if kind := kindOfAxis(header, dim); (kind == depthAxis || kind == extraAxis) && header.Var(dim) != nil {
			if layers, err := layersOnAxis(h, header.Var(dim)); len(layers) > 0 || err != nil || header.Var(dim).Len() > 1 {
				return layers, err
			}
		}
	}
	if m := era5InName.FindStringSubmatch(h.Name); m != nil {
		n := m[1][0] - '0'
		return []layer{{holding: h, top: era5Layers[n-1], bottom: era5Layers[n]}}, nil
	}
	if m := depthsInName.FindStringSubmatch(h.Name + " " + h.Attrs.Text("long_name")); m != nil {
		top, _ := strconv.ParseFloat(m[1], 64)
		bottom, _ := strconv.ParseFloat(m[2], 64)
		return []layer{{holding: h, top: top, bottom: bottom}}, nil
	}
	for _, name := range strings.Fields(h.Attrs.Text("coordinates")) {
		if v := header.Var(name); v != nil && len(v.Dims) == 0 && kindOfAxis(header, name) == depthAxis {
			return layersOnAxis(h, v)
		}
	}
	return nil, nil
}

func layersOnAxis(h holding, depth *netcdf.Var) (layers []layer, err error) {
	toMetres, unitErr := units.Height.From(depth.Attrs.Text("units"))
	if unitErr != nil || !depth.Type.IsNumber() {
		return nil, nil // an axis that is no length holds no layers
	}
	cm := func(v float64) float64 { return math.Round(math.Abs(v)*toMetres.Scale*1e5) / 1e3 }
	file, err := netcdf.Open(h.path())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	bounds := boundsOf(&file.Header, depth)
	values, err := file.Read(cmp.Or(bounds, depth))
	if err != nil {
		return nil, err
	}
	for i := range depth.Len() {
		l := layer{holding: h}
		if len(depth.Dims) == 1 {
			l.pick = Selection{depth.Dims[0]: i}
		}
		if bounds != nil {
			low, high := boundsPair(depth, bounds, values.Numbers, i)
			l.top, l.bottom = min(cm(low), cm(high)), max(cm(low), cm(high))
		} else {
			at := slices.IndexFunc(nldasLayers[:], func(b [2]float64) bool { return (b[0]+b[1])/2 == cm(values.Numbers[i]) })
			if at < 0 || !strings.HasPrefix(strings.ToLower(h.Name), "soil") || depth.Len() < 4 {
				return nil, nil
			}
			l.top, l.bottom = nldasLayers[at][0], nldasLayers[at][1]
		}
		layers = append(layers, l)
	}
	return layers, nil
}

func allLayers(found []holding) (layers []layer, err error) {
	for _, h := range found {
		more, err := layersOf(h)
		if err != nil {
			return nil, err
		}
		layers = append(layers, more...)
	}
	slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Or(cmp.Compare(a.top, b.top), cmp.Compare(a.bottom, b.bottom)) })
	return layers, nil
}

// stack returns layers that reach from top to depth without gap or overlap. It
// prefers thin ones, which leave the least to be taken in proportion.
func stack(layers []layer, top, depth float64) []layer {
	for _, l := range layers {
		if math.Abs(l.top-top) > 0.01 || l.bottom <= top+0.01 {
			continue
		}
		if l.bottom >= depth-0.01 {
			return []layer{l}
		}
		if rest := stack(layers, l.bottom, depth); rest != nil {
			return append([]layer{l}, rest...)
		}
		layers = slices.DeleteFunc(slices.Clone(layers), func(dead layer) bool { return dead.top == l.bottom })
	}
	return nil
}

// suggestedDepth is the bottom of the second layer, or 0 if there is none.
func (a *Archive) suggestedDepth(found []holding) float64 {
	layers, _ := allLayers(found)
	if first := stack(layers, 0, 0.1); first != nil {
		if two := stack(layers, 0, first[0].bottom+0.1); two != nil {
			return two[len(two)-1].bottom
		}
	}
	return 0
}

// combineLayers makes the soil moisture down to the chosen depth: masses add,
// volumetric layers average by thickness, and a partial layer counts in proportion.
func (a *Archive) combineLayers(found []holding) (e expression, err error) {
	depth, path := a.choices.SoilDepth, found[0].path()
	layers, err := allLayers(found)
	if err != nil {
		return e, err
	}
	if len(layers) == 0 {
		return e, fault.Errorf("%s: %s does not say which depths it covers, so --soil-depth cannot use it. "+
			"Leave the flag out; weigh variables with --var, or pick a level with --select.", path, found[0].Name)
	}
	used := stack(layers, 0, depth)
	if used == nil {
		spans := make([]string, len(layers))
		for i, l := range layers {
			spans[i] = fmt.Sprintf("%g-%g", l.top, l.bottom)
		}
		return e, fault.Errorf("%s: the soil layers (%s cm) do not reach from the surface to %g cm. Give a smaller --soil-depth, or add the missing layers.",
			path, strings.Join(spans, ", "), depth)
	}
	for _, l := range used {
		for _, twin := range layers {
			if twin.top == l.top && twin.bottom == l.bottom && twin.Name != l.Name {
				return e, fault.Errorf("%s: %s and %s both hold %g-%g cm. Name the layers to use, as in --var soil=%s+...",
					path, l.Name, twin.Name, l.top, l.bottom, used[0].Name)
			}
		}
		volumetric, err := a.isVolumetric(l.holding)
		if err != nil {
			return e, err
		}
		t := term{variable: l.Name, pick: l.pick, weight: (min(l.bottom, depth) - l.top) / (l.bottom - l.top)}
		if volumetric {
			t.weight = (min(l.bottom, depth) - l.top) / depth
		}
		e.terms = append(e.terms, t)
	}
	return e, nil
}

func (a *Archive) isVolumetric(h holding) (bool, error) {
	unit, given := a.choices.Units.For(Soil)
	if !given {
		unit = h.Attrs.Text("units")
	}
	if _, err := units.Storage.From(unit); err == nil {
		return false, nil
	}
	if unit != "" && units.IsFraction(unit) || era5InName.MatchString(h.Name) {
		return true, nil
	}
	return false, fault.Errorf("%s: the unit of %s, %q, does not tell whether layers add or average. Give --units soil=\"kg m-2\" or --units soil=\"m3 m-3\".",
		h.path(), h.Name, unit)
}

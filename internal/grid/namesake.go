package grid

import (
	"context"
	"slices"

	"drydown/internal/grid/netcdf"
)

// gridMET calls both its daily maximum and its daily minimum air_temperature, in
// files that are otherwise alike. Only the attributes tell such namesakes apart.

// identify returns a key that differs between variables, and between namesakes.
func identify(v *netcdf.Var) string {
	if isAnyTemperature(v.Name) {
		return v.Name + "/" + temperatureRole(v).Name
	}
	return v.Name
}

// separateNamesakes splits each kind whose files hold namesakes.
func (a *Archive) separateNamesakes(ctx context.Context) error {
	var kinds []*kind
	for _, k := range a.kinds {
		at := slices.IndexFunc(k.header.Vars, func(v *netcdf.Var) bool { return v.Type.IsNumber() && isAnyTemperature(v.Name) })
		if at < 0 || len(k.paths) == 1 {
			kinds = append(kinds, k)
			continue
		}
		parts, err := a.split(ctx, k, k.header.Vars[at])
		if err != nil {
			return err
		}
		kinds = append(kinds, parts...)
	}
	a.kinds = kinds
	return nil
}

func (a *Archive) split(ctx context.Context, k *kind, like *netcdf.Var) (parts []*kind, err error) {
	keys := make([]string, len(k.paths))
	err = eachFile(ctx, a.watcher, "sorting temperatures", len(keys), func(i int) error {
		file, err := netcdf.OpenLike(k.paths[i], []netcdf.Wanted{{Like: like, Attrs: dataAttrs}})
		if err != nil {
			return err
		}
		defer file.Close()
		if v := file.Var(like.Name); v != nil {
			keys[i] = identify(v)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	byKey := map[string]*kind{}
	for i, key := range keys {
		if byKey[key] == nil {
			file, err := netcdf.Open(k.paths[i])
			if err != nil {
				return nil, err
			}
			file.Close()
			byKey[key] = &kind{header: &file.Header}
			parts = append(parts, byKey[key])
		}
		byKey[key].paths = append(byKey[key].paths, k.paths[i])
	}
	return parts, nil
}

// ofRole drops the pieces that are another role's namesake, unless that is all of them.
func ofRole(r *Role, pieces []*piece) []*piece {
	if !isAnyTemperature(pieces[0].array.Name) {
		return pieces
	}
	if own := slices.DeleteFunc(slices.Clone(pieces), func(p *piece) bool { return temperatureRole(p.form.Var) != r }); len(own) > 0 {
		return own
	}
	return pieces
}

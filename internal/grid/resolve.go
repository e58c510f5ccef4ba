package grid

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"drydown/internal/fault"
)

// AbsentError is wrapped by the error for a role that the inputs do not hold.
type AbsentError struct{ Role *Role }

func (e *AbsentError) Error() string {
	return fmt.Sprintf("no variable looks like %s (the role %s)", e.Role.Meaning, e.Role.Name)
}

func isAbsent(err error) bool {
	var absent *AbsentError
	return errors.As(err, &absent)
}

func (a *Archive) absent(r *Role) error {
	names := a.Variables()
	const shown = 12
	if len(names) > shown {
		names = append(names[:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	way := fmt.Sprintf("Add a file that has it, or name it with --var %s=NAME", r.Name)
	if r.Static || r == Wind || r == Pressure || r == RH {
		way += fmt.Sprintf(", or give a constant with --set %s=NUMBER", r.Name)
	}
	if len(names) == 0 {
		names = []string{"none"}
	}
	return fault.Errorf("%s: %w. Found: %s.\n%s.", a.where(), &AbsentError{r}, strings.Join(names, ", "), way)
}

// candidates lists the variables that fit a role, but for those that the user has
// given to another.
func (a *Archive) candidates(r *Role) (found []holding) {
	if r == Latitude {
		return a.latitudeMap()
	}
	for _, h := range a.holdings() {
		taken := slices.ContainsFunc(Roles, func(other *Role) bool {
			name, _ := a.choices.Vars.For(other)
			return other != r && name == h.Name && other.quantity != r.quantity
		})
		if roleOf(h.Var) == r && !taken && (r.Static || len(h.Dims) > 0 && !isAuxiliary(h.kind.header, h.Var)) {
			found = append(found, h)
		}
	}
	return found
}

// resolve settles which variables make a role.
func (a *Archive) resolve(r *Role) (expression, error) {
	found := a.candidates(r)
	if text, named := a.choices.Vars.For(r); named {
		e, err := a.parseNamed(r, text)
		if err != nil || r != Soil || a.choices.SoilDepth == 0 {
			return e, err
		}
		found = nil
		for _, t := range e.terms {
			if t.weighted || e.hypot {
				return e, fault.Errorf("--soil-depth sets the layers' weights, and so does --var soil=%s. Give only one of them.", text)
			}
			h, _ := a.holding(t.variable)
			found = append(found, h)
		}
	}
	switch {
	case len(found) == 0:
		return a.fromParts(r)
	case r == Soil && a.choices.SoilDepth > 0:
		return a.combineLayers(found)
	case len(found) > 1:
		return expression{}, a.ambiguous(r, found)
	}
	e := expression{terms: []term{{variable: found[0].Name, weight: 1}}}
	if found[0].Name == "Rainf" && found[0].kind.header.Var("Snowf") != nil { // a land model's output: Rainf omits snow
		e.terms = append(e.terms, term{variable: "Snowf", weight: 1})
	}
	return e, nil
}

func (a *Archive) parseNamed(r *Role, text string) (expression, error) {
	e, err := parseExpression(text, func(name string) bool { _, ok := a.holding(name); return ok })
	if err != nil {
		return e, fault.Errorf("--var %s=%s: %w.", r.Name, text, err)
	}
	for _, t := range e.terms {
		if _, ok := a.holding(t.variable); !ok {
			return e, fault.Errorf("%s: no variable is named %q, as --var %s=%s asks. Choose from: %s.",
				a.where(), t.variable, r.Name, text, strings.Join(a.Variables(), ", "))
		}
	}
	return e, nil
}

// fromParts tries the role's recipes, whose parts go by name or standard name.
func (a *Archive) fromParts(r *Role) (expression, error) {
	all := a.holdings()
recipes:
	for _, recipe := range r.recipes {
		e, _ := parseExpression(recipe, nil)
		for i, t := range e.terms {
			at := slices.IndexFunc(all, func(h holding) bool {
				return strings.EqualFold(h.Name, t.variable) || h.Attrs.Text("standard_name") == t.variable
			})
			if at < 0 {
				continue recipes
			}
			e.terms[i].variable = all[at].Name
		}
		return e, nil
	}
	return expression{}, a.absent(r)
}

func (a *Archive) ambiguous(r *Role, found []holding) error {
	names, where := make([]string, len(found)), found[0].path()
	for i, h := range found {
		if names[i] = h.Name; h.kind != found[0].kind {
			names[i] += " (in " + h.path() + ")"
		}
	}
	way := "Pick"
	if r == Soil {
		if depth := a.suggestedDepth(found); depth > 0 {
			way = fmt.Sprintf("Combine layers with --soil-depth %g, or pick", depth)
		}
	}
	return fault.Errorf("%s: %d variables could be %s: %s.\n%s one with --var %s=%s.",
		where, len(found), r.Meaning, strings.Join(names, ", "), way, r.Name, found[0].Name)
}

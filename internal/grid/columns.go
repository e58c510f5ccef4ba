package grid

import (
	"drydown/internal/grid/netcdf"
	"drydown/internal/grid/units"
)

// What package table needs to give its columns roles.

// RoleAttr is the attribute by which a table's stand-in states a variable's role, or
// that it has none. It outranks the name.
const RoleAttr = "drydown_role"

// RoleCalled returns the role of a variable that has only a name, or nil.
func RoleCalled(name string) *Role { return roleOf(&netcdf.Var{Name: name}) }

// Takes reports whether a unit is one that the role can come in.
func (r *Role) Takes(unit string) bool {
	_, unreadable := units.Parse(unit)
	_, unfit := r.quantity.From(unit)
	return unit != "" && unreadable == nil && unfit == nil
}

// Named returns what --var may mean as the names of a role's variables.
func (c *Choices) Named(r *Role) []string {
	text, given := c.Vars.For(r)
	if !given {
		return nil
	}
	names := []string{text}
	e, _ := parseExpression(text, nil)
	for _, t := range e.terms {
		names = append(names, t.variable)
	}
	return names
}

package netcdf

import "sync"

var standIns sync.Map // from a name to a path

// StandIn has a file opened in place of a name, until undo is called. Errors and
// identities keep the name, so that a user never sees that of a scratch file.
func StandIn(name, path string) (undo func()) {
	standIns.Store(name, path)
	return func() { standIns.CompareAndDelete(name, path) }
}

// onDisk returns the path to open for a name.
func onDisk(name string) string {
	stored, _ := standIns.Load(name)
	if path, ok := stored.(string); ok {
		return path
	}
	return name
}

//go:build race

package kit

// Race is whether the race detector is on. It multiplies time and memory.
const Race = true

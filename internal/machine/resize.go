package machine

// Resize returns a buffer of length n, which is the given one if that has the room.
// Its content is undefined.
func Resize[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return Large[T](n)
	}
	return buffer[:n]
}

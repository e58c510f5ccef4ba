// Package fault marks the errors that a user can put right: a wrong call or an
// unusable input. It imports only the standard library.
package fault

import (
	"errors"
	"fmt"
)

type userError struct{ error }

func (e userError) Unwrap() error { return e.error }

// Errorf formats an error about the call or its inputs. The message should name
// the file, what was found, and the way out.
func Errorf(format string, args ...any) error {
	return userError{fmt.Errorf(format, args...)}
}

// Is reports whether err, or an error it wraps, came from Errorf.
func Is(err error) bool {
	var target userError
	return errors.As(err, &target)
}

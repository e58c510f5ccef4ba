package product

import "drydown/internal/fault"

// Check reports what is wrong with the options, without opening a file, and lists the
// files that Run would write. It settles some options, so run a fresh request afterwards.
func (r *Request) Check() (writes []string, err error) {
	if len(r.Inputs) > 0 {
		return r.destinations(), r.check()
	}
	m, ok := r.method.(*passageMethod)
	if !ok {
		return nil, fault.Errorf("no input was given. Name a file, a folder, a glob or @list.txt.")
	}
	if err = m.checkCalculatorCall(r); err == nil {
		_, err = m.calculator.buckets(r.options.Choices)
	}
	return r.destinations(), err
}

// Package study runs the steps of a TOML file, and skips those that are up to date.
// It knows no command: a step's keys are the flags of whichever it names. It imports
// grid, to list inputs as the commands do, and fault, staged and version.
package study

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
)

// Command is something a step can do, with its flags at their defaults. It is used once.
type Command struct {
	Name  string
	Flags *pflag.FlagSet
	// Check reports wrong options without opening an input, and lists the paths that
	// would be written. Without it, that is the value of --output.
	Check func(inputs []string) (writes []string, err error)
	Run   func(ctx context.Context, inputs []string) error
}

// Runner is how a study is run.
type Runner struct {
	// Commands returns a fresh list at each call.
	Commands func() []Command
	// Suggest returns a sentence that names the known word nearest to a wrong one, or "".
	Suggest func(word string, known []string) string
	// Shared flags are set on every step that has them, over the step's own.
	Shared map[string]string

	Overwrite, DryRun, Quiet bool
	Stdout, Stderr           io.Writer
}

// Run checks a study, and then does what is not up to date. Meanwhile the process works
// in the study's folder, so that every path is relative to the file.
func (r *Runner) Run(ctx context.Context, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return fault.Errorf("%s: cannot read the study: %w. Check the path.", path, errors.Unwrap(err))
	}
	defer file.Close()
	// Not every cluster file system has locks, so only one that is held counts.
	if !r.DryRun && errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		return fault.Errorf("%s: another drydown is running this study. Wait for it to end.", path)
	}
	doc, err := r.read(file)
	if err != nil {
		return fault.Errorf("%s: %w", path, err)
	}
	folder, name := filepath.Split(path)
	if back, err := os.Getwd(); err == nil {
		defer func() { _ = os.Chdir(back) }()
	}
	if err := os.Chdir(cmp.Or(folder, ".")); err != nil {
		return err
	}
	book, err := openLedger("." + name + ".state")
	if err != nil {
		return err
	}
	tasks, problems := r.expand(doc)
	if len(problems) == 0 {
		problems = link(tasks, name)
	}
	if len(problems) == 0 {
		problems = r.checkFiles(tasks, book)
	}
	if len(problems) > 0 {
		return fault.Errorf("%s: nothing was run.%s", path, indent(problems))
	}
	return r.execute(ctx, path, tasks, book)
}

func indent(lines []string) (text string) {
	for _, line := range lines {
		text += "\n  " + line
	}
	return text
}

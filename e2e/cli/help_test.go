package cli

import (
	"regexp"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestEveryCommandHasHelpWithExamples(t *testing.T) {
	t.Parallel()
	commands := regexp.MustCompile(`(?m)^  ([a-z]+)  +\w`).FindAllStringSubmatch(kit.Run(t, "--help").Stdout, -1)
	if len(commands) < 5 {
		t.Fatalf("the help lists %v", commands)
	}
	for _, m := range commands {
		kit.Says(t, kit.Run(t, m[1], "--help").Stdout, "Usage: drydown "+m[1], "Examples:\n  drydown "+m[1], "--quiet")
	}
}

func TestVersionAndUnknownCommands(t *testing.T) {
	t.Parallel()
	if text := kit.Run(t, "--version").Stdout; !regexp.MustCompile(`^drydown \d+\.\d+\.\d+.*libnetcdf \d`).MatchString(text) {
		t.Errorf("the version is %q", text)
	}
	exits(t, kit.Command(), 2, "Usage:")
	exits(t, kit.Command("fdi"), 2, "Did you mean fdii?")
}

package main

import (
	"context"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/pipeline/product"
	"drydown/internal/study"
)

func runCommand() *command {
	o := product.NewOptions()
	runner := &study.Runner{
		Commands: stepCommands, Shared: map[string]string{}, Stdout: os.Stdout, Stderr: os.Stderr,
		Suggest: func(word string, known []string) string { return suggest(strings.ToLower(word), "", known) },
	}
	c := &command{
		name: "run", summary: "run a whole study from a TOML file, skipping what is up to date", usage: "STUDY.toml",
		help: "Each [[step]] has a command, its inputs, and that command's flags as keys. Paths are relative to the file.\n" +
			"A step with {model} in its output runs for each model of the [matrix]; with {model} only in its inputs, once\n" +
			"on all of them. The whole study is checked first. If a step fails, only what depends on it is skipped.\n\n" +
			"  [matrix]\n  model = [\"ACCESS-CM2\", \"MIROC6\"]\n\n" +
			"  [[step]]\n  command = \"fdii\"\n  inputs = [\"cmip6/{model}\"]\n  baseline = \"1981-2014\"\n  output = \"results/{model}.nc\"",
		examples: []string{"drydown run study.toml --dry-run", "drydown run study.toml --memory 8GiB"},
	}
	c.flags, c.groups = product.Declare(product.Group{Heading: "Study", Declare: func(flags *pflag.FlagSet) {
		flags.BoolVar(&runner.Overwrite, "overwrite", false, "also replace files that the study did not make, or that have changed since")
		o.DeclareResources(flags)
		flags.Lookup("dry-run").Usage = "check the study, show what would run and why, and write nothing"
	}})
	c.run = func(ctx context.Context, inputs []string) error {
		if len(inputs) != 1 {
			return fault.Errorf("run takes one study, but got %d. Name it, as in `drydown run study.toml`.", len(inputs))
		}
		if err := o.Check(c.flags); err != nil {
			return err
		}
		for _, name := range []string{"workers", "quiet"} {
			if f := c.flags.Lookup(name); f.Changed {
				runner.Shared[name] = f.Value.String()
			}
		}
		if c.flags.Changed("memory") {
			runner.Shared["memory"] = strconv.FormatInt(int64(o.Engine.Memory), 10) // its String rounds up
		}
		runner.DryRun, runner.Quiet = o.DryRun, o.Quiet
		return runner.Run(ctx, inputs[0])
	}
	return c
}

// stepCommands lists every command but run itself.
func stepCommands() (steps []study.Command) {
	for _, c := range commands() {
		if c.name != "run" {
			steps = append(steps, study.Command{Name: c.name, Flags: c.flags, Check: c.check, Run: c.run})
		}
	}
	return steps
}

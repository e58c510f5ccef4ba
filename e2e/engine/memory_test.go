package engine

import (
	"path/filepath"
	"regexp"
	"runtime"
	"testing"

	"drydown/e2e/internal/kit"
	"drydown/internal/machine"
)

func size(t *testing.T, text, pattern string) (b machine.Bytes) {
	t.Helper()
	m := regexp.MustCompile(pattern + ` ([\d.]+[KMG]iB)`).FindStringSubmatch(text)
	if m == nil || b.Set(m[1]) != nil {
		t.Fatalf("no size after %q in:\n%s", pattern, text)
	}
	return b
}

func TestTheLeastBudgetSpillsAndHolds(t *testing.T) {
	t.Parallel()
	grid := "90x100"
	if kit.Race {
		grid = "40x50"
	}
	input := kit.Sample(t, "--grid", grid, "--years", "2001-2005", "--variables", "mrsos")
	for command, compared := range map[string][]string{"aggregate": {"soil"}, "fdii": variables} {
		args := []string{command, input, "--workers", "4", "--timings"}
		if command == "fdii" {
			args = append(args, "--min-years", "5")
		}
		refusal := kit.Finish(t, kit.Command(append(args, "--memory", "8MiB", "--dry-run")...))
		if refusal.Code != 2 {
			t.Fatalf("8 MiB was not refused:\n%s", refusal.Stderr)
		}
		least := size(t, refusal.Stderr, "at least")
		if kit.Race {
			least += 16 * machine.MiB // the detector's own use varies
		}
		scratch := filepath.Join(t.TempDir(), "scratch")
		tight := kit.Make(t, append(args, "--memory", least.String(), "--work-dir", scratch)...)
		kit.Same(t, tight, kit.Make(t, args...), compared...)
		if left := kit.Names(t, filepath.Dir(scratch)); len(left) > 0 {
			t.Errorf("%v was left behind", left)
		}
		if kit.Race || runtime.GOOS != "linux" {
			continue
		}
		if peak := size(t, tight.Stderr, "peak memory:"); peak > least {
			t.Errorf("%s took %s of %s", command, peak, least)
		}
		if command == "aggregate" && size(t, tight.Stderr, "spilled:") < 20*machine.MiB {
			t.Errorf("a store of 66 MB did not spill under %s", least)
		}
	}
}

// Package study tests `drydown run`, and the ready-made studies.
package study

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"drydown/e2e/internal/kit"
)

func TestMain(m *testing.M) { kit.Main(m) }

// A project is a folder with a study in it. Its name would not survive being taken for a glob.
type project struct {
	t      *testing.T
	folder string
}

func newProject(t *testing.T, study string) project {
	t.Helper()
	p := project{t, filepath.Join(t.TempDir(), "my [study]")}
	p.write("study.toml", study)
	return p
}

func (p project) path(name string) string { return filepath.Join(p.folder, name) }

func (p project) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p project) write(name, text string) {
	p.t.Helper()
	p.must(os.MkdirAll(filepath.Dir(p.path(name)), 0o777))
	p.must(os.WriteFile(p.path(name), []byte(text), 0o666))
}

func (p project) read(name string) string {
	p.t.Helper()
	text, err := os.ReadFile(p.path(name))
	p.must(err)
	return string(text)
}

func (p project) edit(old, replacement string) {
	p.t.Helper()
	text := p.read("study.toml")
	kit.Says(p.t, text, old)
	p.write("study.toml", strings.Replace(text, old, replacement, 1))
}

func (p project) open(name string) *kit.Result { return kit.Open(p.t, p.path(name)) }

// run runs the study from another folder, checks the exit code, and returns all it said.
func (p project) run(code int, flags ...string) string {
	p.t.Helper()
	o := kit.Finish(p.t, kit.Command(append([]string{"run", p.path("study.toml")}, flags...)...))
	if o.Code != code {
		p.t.Fatalf("exit code %d, want %d\n%s%s", o.Code, code, o.Stdout, o.Stderr)
	}
	return o.Stdout + o.Stderr
}

func (p project) lacks(names ...string) {
	p.t.Helper()
	for _, name := range names {
		if _, err := os.Stat(p.path(name)); err == nil {
			p.t.Errorf("%s was written", name)
		}
	}
}

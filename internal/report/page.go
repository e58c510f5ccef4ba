package report

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"drydown/internal/fault"
	"drydown/internal/grid"
	"drydown/internal/progress"
	"drydown/internal/version"
)

//go:embed page.html
var pageTemplate string

// Page is a call of the report command.
type Page struct{ options }

// Declare adds the command's flags.
func (p *Page) Declare(flags *pflag.FlagSet) { p.declare(flags, "a page named .html") }

// A section is what the page says about one file.
type section struct {
	Name, Path, About, TableNote string
	Synthetic                    bool
	Pictures                     []picture
	Headings                     []string
	Rows                         [][]string
	Provenance, Options          [][2]string
}

type picture struct {
	Source template.URL
	Text   string
}

// Run writes one page about all the files.
func (p *Page) Run(ctx context.Context, inputs []string, stderr io.Writer) error {
	if len(inputs) == 0 {
		return fault.Errorf("no input was given. Name one or more results of drydown.")
	}
	log := progress.New(stderr, p.quiet)
	defer log.End()
	return p.write(ctx, inputs, []string{".html"}, log, func() ([]byte, error) {
		var sections []*section
		for _, path := range inputs {
			s, describe := &section{Name: clean(filepath.Base(path)), Path: clean(path)}, p.describeCube
			if extension(path) == ".csv" {
				describe = p.describeTable
			}
			if err := describe(ctx, path, s); err != nil {
				return nil, err
			}
			sections = append(sections, s)
		}
		var out bytes.Buffer
		err := template.Must(template.New("").Parse(pageTemplate)).Execute(&out, map[string]any{
			"Title": cmp.Or(clean(p.title), "Drought report"), "Version": version.String(), "Sections": sections,
		})
		return out.Bytes(), err
	})
}

// add embeds a figure as an image, in which a browser runs nothing.
func (s *section) add(f *figure, err error) error {
	if err != nil {
		return err
	}
	svg, err := f.render(".svg")
	s.Pictures = append(s.Pictures, picture{template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), clean(f.title + ". " + f.subtitle)})
	return err
}

func (p *Page) describeTable(_ context.Context, path string, s *section) error {
	const mostRows = 200
	t, err := readTable(path, &p.options)
	if err != nil {
		return err
	}
	s.About, s.Headings, s.Rows = fmt.Sprintf("A %s of %d rows.", t.kind, len(t.rows)), t.headings, t.rows[:min(len(t.rows), mostRows)]
	if len(t.rows) > mostRows {
		s.TableNote = fmt.Sprintf("The first %d rows.", mostRows)
	}
	if p.box.String() != "" {
		s.About += " It has no places, so the box does not apply to it."
	}
	return s.add(t.figure(view{}))
}

func (p *Page) describeCube(ctx context.Context, path string, s *section) error {
	const mostDrawn = 8
	names, err := variables(path)
	if err != nil {
		return err
	}
	s.Headings = []string{"Variable", "Meaning", "Unit", "Least", "Mean", "Most", "Missing"}
	s.TableNote = "Over all cells and steps. On a grid with coordinates the mean is weighted by area."
	if len(names) > mostDrawn {
		s.TableNote += fmt.Sprintf(" Only the first %d variables are drawn.", mostDrawn)
	}
	for i, name := range names {
		f, err := openField(path, name, &p.options)
		if err != nil {
			return err
		}
		found, err := f.survey(ctx, f.whole())
		if err != nil {
			return err
		}
		s.Rows = append(s.Rows, f.row(found))
		kinds := []kind{f.usualKind(view{})}
		if i == 0 {
			s.introduce(f)
			for _, k := range []kind{kindMap, kindSeries, kindDistribution} {
				if k != kinds[0] && (k != kindMap || f.mappable()) && (k != kindSeries || f.stack.Len > 1) {
					kinds = append(kinds, k)
				}
			}
		}
		if found.known == 0 || i >= mostDrawn {
			continue
		}
		for _, k := range kinds {
			if err := s.add(f.figure(ctx, view{kind: k})); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *field) row(s *survey) []string {
	row := []string{f.name, f.about, f.unit, "", "", "", fmt.Sprintf("%.1f%%", 100-100*float64(s.known)/float64(f.counted()*f.stack.Len))}
	for i, v := range []float64{s.least, s.all.mean(), s.most} {
		if s.known > 0 && (i != 1 || f.flags == nil) {
			row[3+i] = fmt.Sprintf("%.4g", v)
		}
	}
	return row
}

func (s *section) introduce(f *field) {
	global := f.cube.Global
	for _, part := range []string{global.Text("title"), f.cube.Space.String(), f.steps.span(f.whole())} {
		if part != "" {
			s.About += capital(part) + ". "
		}
	}
	_, s.Synthetic = global.Find(grid.SyntheticAttr)
	for _, a := range global {
		value := a.Text
		for _, v := range a.Numbers {
			value += number(v) + " "
		}
		if name, is := strings.CutPrefix(a.Name, "option_"); is {
			s.Options = append(s.Options, [2]string{"--" + strings.ReplaceAll(name, "_", "-"), value})
		} else if strings.HasSuffix(a.Name, "_files") {
			s.Options = append(s.Options, [2]string{a.Name, value})
		} else {
			s.Provenance = append(s.Provenance, [2]string{a.Name, value})
		}
	}
}

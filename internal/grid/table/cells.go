package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// An oddity is a reason why what a workbook stores in a cell is not what the cell shows.
type oddity uint8

const (
	truthValue     oddity = iota + 1 // stored as 0 or 1
	unsavedFormula                   // stored as nothing
	shownAsDate                      // stored as a count of days
)

// A position is a cell's line, from 1, and its column, from 0.
type position struct{ line, column int32 }

// sheetParts returns the name of each sheet's part of the archive.
func sheetParts(archive *zip.Reader) (map[string]string, error) {
	var index struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Links []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	for _, name := range []string{"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} {
		data, err := fs.ReadFile(archive, name)
		if err == nil {
			err = xml.Unmarshal(data, &index)
		}
		if err != nil {
			return nil, err
		}
	}
	targets, parts := map[string]string{}, map[string]string{}
	for _, link := range index.Links {
		target, absolute := strings.CutPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		targets[link.ID] = target
	}
	for _, s := range index.Sheets {
		parts[s.Name] = targets[s.ID]
	}
	return parts, nil
}

// literalPattern matches the parts of a number format that are no codes.
var literalPattern = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func showsDate(book *excelize.File, id string) bool {
	n, _ := strconv.Atoi(id)
	style, err := book.GetStyle(n)
	if err != nil {
		return false
	}
	if style.CustomNumFmt != nil {
		return strings.ContainsAny(literalPattern.ReplaceAllString(*style.CustomNumFmt, ""), "dDyY")
	}
	return style.NumFmt >= 14 && style.NumFmt <= 17 || style.NumFmt == 22
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// findOddities reads a sheet's part to its end. That also finds a break in it, which
// excelize would take for the end.
func findOddities(book *excelize.File, archive *zip.Reader, part string) (map[position]oddity, error) {
	content, err := archive.Open(part)
	if err != nil {
		return nil, err
	}
	defer content.Close() //nolint:errcheck // only read
	var (
		at                      position
		cell                    xml.StartElement
		formula, inValue, saved bool
	)
	odd, dates := map[position]oddity{}, map[string]bool{}
	for decoder := xml.NewDecoder(content); len(odd) <= maxCells; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return odd, nil
		} else if err != nil {
			return nil, err
		}
		switch e := token.(type) {
		case xml.CharData:
			saved = saved || inValue
		case xml.StartElement:
			switch inValue = e.Name.Local == "v" || e.Name.Local == "t"; e.Name.Local {
			case "row":
				at = position{at.line + 1, -1}
				if line, err := strconv.ParseInt(attribute(e, "r"), 10, 32); err == nil {
					at.line = int32(line)
				}
			case "c":
				cell, formula, saved, at.column = e, false, false, at.column+1
				if column, _, err := excelize.CellNameToCoordinates(attribute(e, "r")); err == nil {
					at.column = int32(column - 1)
				}
			case "f":
				formula = true
			}
		case xml.EndElement:
			if inValue = false; e.Name.Local != "c" {
				continue
			}
			kind, style := attribute(cell, "t"), attribute(cell, "s")
			if _, known := dates[style]; !known {
				dates[style] = showsDate(book, style)
			}
			switch {
			case formula && !saved && kind != "str": // a result of "" is saved as an empty text
				odd[at] = unsavedFormula
			case saved && kind == "b":
				odd[at] = truthValue
			case saved && dates[style] && (kind == "" || kind == "n"):
				odd[at] = shownAsDate
			}
		}
	}
	return nil, errors.New("it has too many cells")
}

// checkStored refuses a cell among the values whose content, v, is not what was meant.
func (s *sheet) checkStored(r row, column int, v float64) error {
	const recent = 10_000 // days: a smaller number is a value in the wrong format
	switch o := s.odd[position{int32(r.line), int32(column)}]; {
	case o == unsavedFormula:
		return s.errorf(r, column, "the formula has no saved result. Open the workbook in Excel or LibreOffice, and save it.")
	case o == truthValue:
		return s.errorf(r, column, "TRUE or FALSE is not a number. Correct it, or empty the cell.")
	case o == shownAsDate && v >= recent:
		return s.errorf(r, column, "a date stands among the values, as when a spreadsheet takes 12.5 for 12 May. Format the cell as a number, and type it again.")
	}
	return nil
}

package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"drydown/internal/fault"
)

// decode returns a file's text. What the file marks outranks --encoding.
func (im *importer) decode(path string, data []byte) (string, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var (
		e   encoding.Encoding
		err error
	)
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		e = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), len(data) > 3 && data[1] == 0 && data[3] == 0:
		e = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(data) > 3 && data[0] == 0 && data[2] == 0:
		e = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xef\xbb\xbf"), utf8.Valid(data):
		e = unicode.UTF8
	case im.Encoding != "":
		if e, err = htmlindex.Get(im.Encoding); err != nil {
			return "", fault.Errorf("--encoding %s is not known. Give a name such as windows-1253 or iso-8859-2.", im.Encoding)
		}
	case mostlyUTF8(data):
		e = unicode.UTF8
		im.note("%s is UTF-8 but for a few bytes, which are read as \ufffd. Check the stations' names", path)
	default:
		e = charmap.Windows1252
		im.note("%s is not UTF-8, and is read as windows-1252. If names come out wrong, give --encoding", path)
	}
	if data, err = e.NewDecoder().Bytes(data); err != nil || bytes.IndexByte(bytes.TrimRight(data, "\x00"), 0) >= 0 {
		return "", fault.Errorf("%s: neither text nor an Excel workbook. Save it as CSV or .xlsx; if it is NetCDF, name it *.nc.", path)
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x00")
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// mostlyUTF8 reports whether most characters beyond ASCII are valid.
func mostlyUTF8(data []byte) bool {
	lead := 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			lead--
		} else if r >= utf8.RuneSelf {
			lead++
		}
	}
	return lead > 0
}

var (
	quotedPattern = regexp.MustCompile(`"[^"]*"`)
	// Numbers with decimal commas, and only blanks between them.
	spacedPattern = regexp.MustCompile(`^[^,]*\d +-?\d+,\d+( |$)`)
	fieldPattern  = regexp.MustCompile(`"[^"]*"|\S+`)
)

// findDelimiter returns the first delimiter that most lines have. A comma comes late,
// since it may be the decimal mark.
func findDelimiter(text string) rune {
	const sample, tail = 1000, 200 // the tail of the sample is past any titles
	var lines []string
	for line := range strings.Lines(text) {
		if line = strings.Trim(line, " \n"); line != "" && line[0] != '#' {
			lines = append(lines, quotedPattern.ReplaceAllString(line, "x"))
		}
		if len(lines) == sample {
			break
		}
	}
	lines = lines[max(0, len(lines)-tail):]
	for _, delimiter := range "\t;|," {
		n := 0
		for _, line := range lines {
			if strings.ContainsRune(line, delimiter) && (delimiter != ',' || !spacedPattern.MatchString(line)) {
				n++
			}
		}
		if 2*n > len(lines) {
			return delimiter
		}
	}
	return ' '
}

func (im *importer) readText(path string, data []byte) (*sheet, error) {
	text, err := im.decode(path, data)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		return nil, fault.Errorf("%s: not a table but HTML or XML, perhaps a login or error page. Download it again, or save it as CSV.", path)
	}
	s, cells := &sheet{path: path, delimiter: findDelimiter(text)}, 0
	if strings.Count(text, string(s.delimiter)) > maxCells && s.delimiter != ' ' {
		return nil, tooManyCells(path)
	}
	next := splitter(text, s.delimiter)
	for {
		line, fields, err := next()
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return nil, fault.Errorf("%s: %w. Correct the quotation marks.", path, err)
		}
		if cells += len(fields); cells > maxCells {
			return nil, tooManyCells(path)
		}
		for i, field := range fields {
			// A stray quotation mark swallows the rows after it.
			if _, rest, broken := strings.Cut(field, "\n"); broken && strings.Count(rest, string(s.delimiter)) >= max(1, len(fields)-1) {
				return nil, s.errorf(row{line: line}, i, "a quotation mark is not closed on this line. Close it, or take it out.")
			}
			if inner := strings.TrimSpace(field); len(inner) > 1 && inner[0] == '"' && inner[len(inner)-1] == '"' {
				fields[i] = inner[1 : len(inner)-1]
			}
		}
		s.add(line, fields)
	}
}

// splitter returns a function that gives each record in turn, with its line.
func splitter(text string, delimiter rune) func() (int, []string, error) {
	if delimiter == ' ' {
		number := 0
		return func() (int, []string, error) {
			if text == "" {
				return 0, nil, io.EOF
			}
			var line string
			line, text, _ = strings.Cut(text, "\n")
			number++
			return number, fieldPattern.FindAllString(line, maxCells+1), nil
		}
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	return func() (int, []string, error) {
		fields, err := reader.Read()
		if err != nil {
			return 0, nil, err
		}
		line, _ := reader.FieldPos(0)
		return line, fields, nil
	}
}

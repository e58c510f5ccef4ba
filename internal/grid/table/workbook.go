package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"drydown/internal/fault"
)

func damagedWorkbook(path string, cause error) error {
	return fault.Errorf("%s: cannot be read as an Excel workbook (%w). Save it again as .xlsx, or as CSV.", path, cause)
}

// unzip refuses a workbook that is too large.
func unzip(path string, data []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damagedWorkbook(path, err)
	}
	var size uint64
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, maxUnzipped+1); size > maxUnzipped {
			return nil, fault.Errorf("%s: unzipped it is over the limit of %d MiB for a workbook. Split it, or save it as CSV.", path, maxUnzipped>>20)
		}
	}
	return archive, nil
}

// checkSheets refuses a name in --sheet that none of the workbooks has.
func (im *importer) checkSheets() error {
	for _, want := range im.Sheets {
		switch {
		case im.sheetNames == nil:
			return fault.Errorf("--sheet %s: none of the inputs is a workbook. Leave the flag out.", want)
		case !slices.ContainsFunc(im.sheetNames, func(name string) bool { return strings.EqualFold(want, name) }):
			return fault.Errorf("--sheet %s: no sheet has that name. Choose from %s.", want, few(im.sheetNames))
		}
	}
	return nil
}

func (im *importer) readWorkbook(ctx context.Context, path string, data []byte) (sheets []*sheet, err error) {
	archive, err := unzip(path, data)
	if err != nil {
		return nil, err
	}
	defer func() { // excelize indexes by numbers that it finds in the file
		if cause := recover(); cause != nil {
			sheets, err = nil, damagedWorkbook(path, fmt.Errorf("%v", cause))
		}
	}()
	// With both limits the same, it makes no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxUnzipped})
	if err != nil {
		return nil, damagedWorkbook(path, err)
	}
	defer book.Close() //nolint:errcheck // only read
	properties, err := book.GetWorkbookProps()
	if err != nil || book.SheetCount == 0 {
		return nil, damagedWorkbook(path, cmp.Or(err, errors.New("it has no sheets")))
	}
	parts, err := sheetParts(archive)
	if err != nil {
		return nil, damagedWorkbook(path, err)
	}
	im.sheetNames = append(im.sheetNames, book.GetSheetList()...)
	cells := 0
	for _, name := range book.GetSheetList() {
		chosen := slices.ContainsFunc(im.Sheets, func(want string) bool { return strings.EqualFold(want, name) })
		if !chosen && (im.Sheets != nil || name == provenanceSheet) {
			continue
		}
		if visible, _ := book.GetSheetVisible(name); !visible && !chosen {
			im.note("%s: the hidden sheet %q is not read. Name it with --sheet if it should be", path, name)
			continue
		}
		s := &sheet{path: path, name: name, from1904: properties.Date1904 != nil && *properties.Date1904}
		if s.odd, err = findOddities(book, archive, parts[name]); err != nil {
			return nil, damagedWorkbook(path, err)
		}
		if err := s.readRows(ctx, book, &cells); err != nil {
			return nil, err
		}
		if len(s.rows) > 0 {
			sheets = append(sheets, s)
		}
	}
	if sheets == nil && im.Sheets != nil {
		return nil, fault.Errorf("%s: no sheet with data is named %s. Give --sheet one of %s.", path, few(im.Sheets), few(book.GetSheetList()))
	}
	return sheets, nil
}

func (s *sheet) readRows(ctx context.Context, book *excelize.File, total *int) error {
	rows, err := book.Rows(s.name)
	if err != nil {
		return damagedWorkbook(s.path, err)
	}
	defer rows.Close() //nolint:errcheck // only read
	for line := 1; rows.Next() && ctx.Err() == nil; line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return damagedWorkbook(s.path, err)
		}
		if *total += len(cells); *total > maxCells || line > excelize.TotalRows {
			return tooManyCells(s.path)
		}
		s.add(line, cells)
	}
	if err := rows.Error(); err != nil {
		return damagedWorkbook(s.path, err)
	}
	return context.Cause(ctx)
}

package spreadsheet

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	separators = ",;\t|"
	// headerWindow is how far into a file the header is looked for.
	headerWindow = 64 << 10
	maxRowSize   = 1 << 20
)

// Column is something that a table may have.
type Column struct {
	Name string
	// Aliases are other headings for it, in the form of [NormalizeHeading]. One counts only
	// if no heading is the name itself.
	Aliases []string
}

// Row is one row that is not empty.
type Row struct {
	// Line is where it starts in the file, counted from 1.
	Line int
	// Cells has a value for each of the reader's columns, or "".
	Cells []string
	// Problem says why its cells cannot be trusted.
	Problem string
}

// Reader reads a table row by row, in constant memory.
type Reader struct {
	// Ignored holds the headings that are no column.
	Ignored []string

	csv      *csv.Reader
	limit    *rowLimit
	headings []string
	// positions has the index in the file of each column, or -1.
	positions []int
	// skipped counts the lines above the header.
	skipped int
}

// NewReader finds the header: the first line that names the first of the columns.
func NewReader(file io.Reader, columns []Column) (*Reader, error) {
	text, err := decode(file)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(text, headerWindow)
	start, err := buffered.Peek(headerWindow)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r := &Reader{}
	offset := 0
	for line := range bytes.Lines(start) {
		if separator := findSeparator(line, columns); separator != 0 {
			_, _ = buffered.Discard(offset)
			r.limit = &rowLimit{text: buffered, left: maxRowSize}
			r.csv = newCSV(r.limit, separator)
			return r, r.readHeader(columns)
		}
		r.skipped++
		offset += len(line)
	}
	if len(bytes.TrimSpace(start)) == 0 {
		return nil, refuse("The file is empty.")
	}
	return nil, refuse("The file has no header row with a column named “%s”.", columns[0].Name)
}

func newCSV(text io.Reader, separator rune) *csv.Reader {
	r := csv.NewReader(text)
	r.Comma = separator
	r.FieldsPerRecord = -1
	r.LazyQuotes = true
	r.TrimLeadingSpace = separator != '\t'
	return r
}

// findSeparator returns the one that splits a line into the most cells with the
// first column among them, or 0 if the line is no header.
func findSeparator(line []byte, columns []Column) (best rune) {
	most := 0
	for _, separator := range separators {
		cells, _ := newCSV(bytes.NewReader(line), separator).Read()
		if len(cells) > most && len(columns[0].find(cells)) > 0 {
			best = separator
			most = len(cells)
		}
	}
	return best
}

// find returns the positions of the headings that mean the column.
func (c Column) find(headings []string) (positions []int) {
	for _, names := range [][]string{{NormalizeHeading(c.Name)}, c.Aliases} {
		for i, heading := range headings {
			if !strings.Contains(heading, "@") && slices.Contains(names, NormalizeHeading(heading)) {
				positions = append(positions, i)
			}
		}
		if len(positions) > 0 {
			break
		}
	}
	return positions
}

func (r *Reader) readHeader(columns []Column) (err error) {
	r.headings, err = r.csv.Read()
	if err != nil {
		return err
	}
	for i, heading := range r.headings {
		r.headings[i], _ = cleanCell(heading)
		if r.containsRows(heading) {
			return refuse("Line %d: %s", r.skipped+1, unclosedQuote)
		}
	}
	for _, column := range columns {
		positions := append(column.find(r.headings), -1)
		if len(positions) > 2 {
			return refuse("The columns “%.50s” and “%.50s” both mean %s. Remove one.", r.headings[positions[0]],
				r.headings[positions[1]], column.Name)
		}
		r.positions = append(r.positions, positions[0])
	}
	for i, heading := range r.headings {
		if heading != "" && !slices.Contains(r.positions, i) {
			r.Ignored = append(r.Ignored, heading)
		}
	}
	return nil
}

// Next returns the next row, or [io.EOF]. It passes over empty rows and repeats of the header.
func (r *Reader) Next() (Row, error) {
	for {
		cells, err := r.csv.Read()
		if err != nil {
			return Row{}, err
		}
		r.limit.left = maxRowSize
		line, _ := r.csv.FieldPos(0)
		row := Row{Line: r.skipped + line, Cells: make([]string, len(r.positions))}
		empty := true
		for i, cell := range cells {
			text, readable := cleanCell(cell)
			cells[i] = text
			empty = empty && text == ""
			column := slices.Index(r.positions, i)
			switch {
			case r.containsRows(text):
				return Row{}, refuse("Line %d: %s", row.Line, unclosedQuote)
			case column >= 0 && !readable:
				row.Problem = "The text is neither UTF-8 nor Windows-1252. " + saveAsUTF8
			case column >= 0:
				row.Cells[column] = text
			case i >= len(r.headings) && text != "":
				row.Problem = fmt.Sprintf(
					"This row has more cells than the header’s %d. Put quotes around a value that contains %q.",
					len(r.headings), r.csv.Comma)
			}
		}
		if !empty && !slices.Equal(cells, r.headings) {
			return row, nil
		}
	}
}

const unclosedQuote = "A quotation mark is opened and not closed, so the rows after it cannot be told apart."

// containsRows reports whether a cell has a further line that looks like a row with
// an address in it. Quotes are read leniently, so no other check finds an unclosed one.
func (r *Reader) containsRows(cell string) bool {
	_, rest, _ := strings.Cut(cell, "\n")
	for line := range strings.Lines(rest) {
		if strings.Contains(line, "@") && strings.Count(line, string(r.csv.Comma)) >= len(r.headings)-1 {
			return true
		}
	}
	return false
}

// rowLimit keeps one endless row from filling the memory.
type rowLimit struct {
	text io.Reader
	left int
}

func (l *rowLimit) Read(p []byte) (int, error) {
	if l.left <= 0 {
		return 0, refuse("A row is longer than %d MiB. Look for a quotation mark that is not closed.", maxRowSize>>20)
	}
	n, err := l.text.Read(p)
	l.left -= n
	return n, err
}

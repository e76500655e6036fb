package spreadsheet

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
)

// Writer writes CSV in which no cell is a formula. [Reader] gives the same values back.
type Writer struct{ csv *csv.Writer }

// NewWriter starts a table. Rows are buffered before they are written to w.
func NewWriter(w io.Writer, headings ...string) *Writer {
	writer := &Writer{csv.NewWriter(w)}
	writer.csv.UseCRLF = true
	// Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
	_ = writer.csv.Write(append([]string{"\ufeff" + headings[0]}, headings[1:]...))
	return writer
}

// Write adds a row. A cell that a spreadsheet would run gets an apostrophe in front.
func (w *Writer) Write(cells ...string) error {
	escaped := make([]string, len(cells))
	for i, cell := range cells {
		escaped[i] = cell
		if needsEscape(cell) {
			escaped[i] = "'" + cell
		}
	}
	return w.csv.Write(escaped)
}

// Flush writes the buffered rows.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

// needsEscape reports whether a spreadsheet could run the cell as a formula. It skips
// leading apostrophes, so that such a value is not read back as an escaped formula.
func needsEscape(cell string) bool {
	rest := strings.TrimLeftFunc(cell, func(r rune) bool { return r == '\'' || unicode.IsSpace(r) })
	return strings.IndexAny(rest, "=+-@＝＋－＠") == 0
}

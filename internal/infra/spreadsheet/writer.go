package spreadsheet

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
)

// Writer writes CSV in which no cell is a formula. [Reader] gives the same values back.
type Writer struct{ csv *csv.Writer }

// NewWriter starts a table. Nothing reaches w until a few rows have gathered.
func NewWriter(w io.Writer, headings ...string) *Writer {
	writer := &Writer{csv.NewWriter(w)}
	writer.csv.UseCRLF = true
	// Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
	_ = writer.csv.Write(append([]string{"\ufeff" + headings[0]}, headings[1:]...))
	return writer
}

// Write adds a row. A cell that a spreadsheet would run gets an apostrophe in front.
func (w *Writer) Write(cells ...string) error {
	guarded := make([]string, len(cells))
	for i, cell := range cells {
		if guarded[i] = cell; needsGuard(cell) {
			guarded[i] = "'" + cell
		}
	}
	return w.csv.Write(guarded)
}

// Flush sends what has gathered.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

// needsGuard looks past apostrophes, so that a value that starts with one
// cannot be mistaken for a guarded formula when it is read back.
func needsGuard(cell string) bool {
	rest := strings.TrimLeftFunc(cell, func(r rune) bool { return r == '\'' || unicode.IsSpace(r) })
	return strings.IndexAny(rest, "=+-@＝＋－＠") == 0
}

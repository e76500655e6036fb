// Package spreadsheet reads tables as spreadsheets really save them, and writes
// tables that a spreadsheet can open safely.
package spreadsheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/grantline/grantline/internal/domain"
)

const saveAsUTF8 = "Save it as “CSV UTF-8”."

func refuse(format string, args ...any) error {
	return domain.Refuse(domain.KindInvalid, format, args...).OnField("file")
}

// decode undoes UTF-16 and UTF-32, drops a byte-order mark, and ends every line with \n.
func decode(file io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(file)
	start, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var decoder transform.Transformer = transform.Nop
	mark := string(start)
	switch {
	case mark == "PK\x03\x04", mark == "\xd0\xcf\x11\xe0", strings.HasPrefix(mark, "\x1f\x8b"):
		return nil, refuse("This is a workbook or an archive, not a CSV file. " + saveAsUTF8)
	case mark == "\xff\xfe\x00\x00", mark == "\x00\x00\xfe\xff":
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case strings.HasPrefix(mark, "\xef\xbb\xbf"):
		_, _ = buffered.Discard(3)
	case strings.HasPrefix(mark, "\xff\xfe"), strings.HasPrefix(mark, "\xfe\xff"), bytes.IndexByte(start, 0) == 1:
		decoder = textunicode.UTF16(textunicode.LittleEndian, textunicode.UseBOM).NewDecoder()
	case bytes.IndexByte(start, 0) == 0:
		decoder = textunicode.UTF16(textunicode.BigEndian, textunicode.IgnoreBOM).NewDecoder()
	}
	return &lineEnds{text: transform.NewReader(buffered, decoder)}, nil
}

// lineEnds turns \r\n and a lone \r into \n.
type lineEnds struct {
	text    io.Reader
	afterCR bool
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.text.Read(p)
	kept := p[:0]
	for _, b := range p[:n] {
		switch {
		case b == '\r':
			kept = append(kept, '\n')
		case b != '\n' || !l.afterCR:
			kept = append(kept, b)
		}
		l.afterCR = b == '\r'
	}
	return len(kept), err
}

// otherCodePage matches what text in another legacy encoding looks like when it
// is read as Windows-1252: unassigned bytes, long runs of accents, and symbols
// or capitals inside words.
var otherCodePage = regexp.MustCompile(`[\x{80}-\x{9f}\x{fffd}]|[^\x00-\x7f]{4}|\p{Ll}[ŽŠŒŸ]|` +
	`[ƒˆ˜‡†‰¤¦¨¬¯±¸¼½¾¿¥£¹³‚„‹›]\pL|\pL[ƒˆ˜‡†‰¤¦¨¬¯±¸¼½¾¿¥¹³‚„]`)

// cleanCell returns what a cell says. Text that is not UTF-8 is Windows-1252.
// It reports false for text that is neither.
func cleanCell(cell string) (text string, readable bool) {
	readable = true
	if !utf8.ValidString(cell) {
		// Damaged UTF-8 still has whole characters, which the code page would garble.
		damaged := strings.ContainsFunc(cell, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
		cell, _ = charmap.Windows1252.NewDecoder().String(cell)
		readable = !damaged && !otherCodePage.MatchString(cell)
	}
	cell = strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a' || r == 0
	})
	inner, isQuotedFormula := strings.CutPrefix(cell, `="`)
	if isQuotedFormula && strings.Count(inner, `"`) == 1 && strings.HasSuffix(inner, `"`) {
		// Exports write ="123" to keep a spreadsheet from reading the digits as a number.
		return strings.TrimSuffix(inner, `"`), readable
	}
	if strings.HasPrefix(cell, "'") && needsEscape(cell) {
		cell = cell[1:]
	}
	return cell, readable
}

// NormalizeHeading returns the form in which headings and other keywords are compared: only
// the letters and digits, in lower case.
func NormalizeHeading(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

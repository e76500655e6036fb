package spreadsheet_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
)

var columns = []spreadsheet.Column{{Name: "email", Aliases: []string{"emailaddress"}}, {Name: "name"}}

func readAll(file string) (rows []spreadsheet.Row, err error) {
	reader, err := spreadsheet.NewReader(strings.NewReader(file), columns)
	for err == nil {
		var row spreadsheet.Row
		if row, err = reader.Next(); err == nil {
			rows = append(rows, row)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rows, err
}

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

const clean = "email,name\na@example.com,Zoë O’Neil\n"

var untidy = map[string]struct {
	file string
	line int
}{
	"byte-order mark":  {"\ufeff" + clean, 2},
	"UTF-16":           {encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(clean, ",", "\t")), 2},
	"UTF-16 unmarked":  {encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean), 2},
	"Windows-1252":     {encode(charmap.Windows1252, clean), 2},
	"semicolons":       {"sep=;\r\nemail;name;\r\n;;\r\na@example.com;Zoë O’Neil;\r\n\x1a", 4},
	"old line ends":    {strings.ReplaceAll(clean, "\n", "\r"), 2},
	"header and title": {"Buyers, by \"email\" address\n\n NAME , E-mail Address\n\"Zoë O’Neil\", \"a@example.com\"\n", 4},
	"repeated header":  {clean + "email,name\n", 2},
}

func TestUntidyFilesReadLikeCleanOnes(t *testing.T) {
	for name, c := range untidy {
		rows, err := readAll(c.file)
		if got, want := fmt.Sprint(rows), fmt.Sprintf("[{%d [a@example.com Zoë O’Neil] }]", c.line); err != nil || got != want {
			t.Errorf("%s: read %s (%v), want %s", name, got, err, want)
		}
	}
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	for file, cause := range map[string]string{
		"": "empty", "PK\x03\x04": "workbook", "a@example.com,Sample": "no header", "email,Email\n": "both mean",
		"email,name,notes\na@example.com,A,\"open\nb@example.com,B,\n": "Line 2: A quotation mark",
		"email,name\na@example.com,Zoë\xff":                            "neither UTF-8",
		"email\n\"" + strings.Repeat("x", 2<<20):                       "longer than 1 MiB",
		encode(charmap.Windows1251, "email,name\na@example.com,Иван"):  "neither UTF-8",
		encode(charmap.Macintosh, "email,name\na@example.com,Renée"):   "neither UTF-8",
	} {
		if rows, err := readAll(file); !strings.Contains(fmt.Sprint(rows, err), cause) {
			t.Errorf("%.40q gave %.200v and %v, want %q", file, rows, err, cause)
		}
	}
}

func TestDatesAreReadOrRefusedButNeverGuessed(t *testing.T) {
	const lastSecond, afternoon = "2030-12-31T23:59:59Z", "2030-12-31T15:04:00Z"
	for want, spellings := range map[string][]string{
		lastSecond: {"2030-12-31", "2030/12/31", "20301231", "２０３０-１２-３１", "31/12/2030", "12/31/2030", "31.12.2030", "31-Dec-2030", "Tuesday, December 31st, 2030"},
		afternoon: {
			"2030-12-31T15:04:00.000Z", "2030-12-31 15:04", "12/31/2030 3:04\u202fPM", "2030-12-31 17:04:00 +0200", "2030-12-31 10:04:00-05",
			"Tue, 31 Dec 2030 15:04:00 GMT", "1924959840",
		},
		"2030-05-05T23:59:59Z": {"5/5/2030"},
		"ambiguous":            {"01/02/2030", "1.2.2030 10:00"},
		"four digits":          {"31/12/30"},
		"not a date":           {"2030-02-30", "13/13/2030", "47848", "soon", "2030-12-31 15:04 EST", "0000-00-00"},
		"does not exist":       {"2030-12-31 25:00"},
	} {
		for _, text := range spellings {
			at, err := spreadsheet.ParseTime(text, "")
			if got := at.Format(time.RFC3339); got != want && (err == nil || !strings.Contains(err.Error(), want)) {
				t.Errorf("%q gave %s (%v), want %s", text, got, err, want)
			}
		}
	}
	for order, want := range map[spreadsheet.DateOrder]time.Month{spreadsheet.DayFirst: time.February, spreadsheet.MonthFirst: time.January} {
		if at, err := spreadsheet.ParseTime("01/02/2030", order); at.Month() != want {
			t.Errorf("%s gave %v (%v)", order, at, err)
		}
	}
}

func TestCountsAreReadOrRefused(t *testing.T) {
	for text, want := range map[string]int32{"3": 3, "3.0": 3, "3,00": 3, "1 000": 1000, "2,500.00": 2500, "1.000": 0, "1,000": 0, "1.5": 0, "1.250": 0, "x": 0} {
		if got, err := spreadsheet.ParseCount(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q gave %d (%v), want %d", text, got, err, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, c := range untidy {
		f.Add(c.file)
	}
	f.Add("email,name\n31 Dec 2030 3:04 pm,1 000\n2030-12-31T15:04:00+02:00,\"a\nb\"")
	f.Fuzz(func(t *testing.T, file string) {
		rows, err := readAll(file)
		if err != nil && domain.KindOf(err) != domain.KindInvalid {
			t.Fatalf("%v is not a refusal", err)
		}
		line := 1
		for _, row := range rows {
			if row.Line <= line || !utf8.ValidString(row.Cells[0]) || !utf8.ValidString(row.Cells[1]) {
				t.Fatalf("after line %d came %+v", line, row)
			}
			line = row.Line
			_, _ = spreadsheet.ParseCount(row.Cells[1])
			if at, err := spreadsheet.ParseTime(row.Cells[0], ""); err == nil && (at.Year() < 1970 || at.Year() > 9999) {
				t.Fatalf("%q gave %v", row.Cells[0], at)
			}
		}
	})
}

func FuzzWrittenValuesReadBack(f *testing.F) {
	for _, seed := range []string{"=1+1", "'=1", "''-1", "'a", `="1"`, `a,"b";c`, "' @x", "＝1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if name != domain.CleanLine(name, domain.MaxName) || name != strings.Trim(name, "\ufeff\u200b") {
			t.Skip("not a name that is stored")
		}
		var file bytes.Buffer
		table := spreadsheet.NewWriter(&file, "email", "name")
		if err := errors.Join(table.Write("a@example.com", name), table.Flush()); err != nil {
			t.Fatal(err)
		}
		if rows, err := readAll(file.String()); len(rows) != 1 || rows[0].Cells[1] != name {
			t.Fatalf("%q came back as %+v (%v)", name, rows, err)
		}
	})
}

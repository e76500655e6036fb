package spreadsheet_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/infra/spreadsheet"
)

func TestAListGivesItsCodesAndNeverAHeadingOrANote(t *testing.T) {
	t.Parallel()
	const codes = "AB-12 CD-34"
	for file, want := range map[string]string{
		"AB-12\r\n\r\n CD-34 ":                        codes,
		"\ufeffSteam Key\nAB-12\nCD-34":               codes,
		"Batch 7, for sale\n\nKey\nAB-12\nkey\nCD-34": codes,
		"sep=;\nKey;;\nAB-12;;\n;;\n;CD-34;":          codes,
		"\"Key\",\n\"AB-12\",\n=\"CD-34\"":            codes,
		"AB-12\nKey\nCD-34":                           codes,
		"AB-12\nEF-GH\n\"I,1\"":                       "AB-12 EF-GH I,1",
		"ONE\nSECOND\nTHIRD-3":                        "ONE SECOND THIRD-3",
		"Key,Game\nAB-12,Chess":                       "Line 1 has several columns",
		"AB-12\n\"CD-34\";\"Chess\"":                  "Line 2 has several columns",
		"Voucher\nAB-12\nCD-34":                       "Line 1, “Voucher”, is unlike the others",
		"Key\nAB-12\nCD-34\n2 in all":                 "Line 4, “2 in all”, is unlike the others",
		"Key\n1.23457E+19":                            "Line 2: A spreadsheet has rounded",
	} {
		lines, err := spreadsheet.ReadList(strings.NewReader(file), "key", "steamkey")
		if got := strings.Join(strings.Fields(strings.Join(lines, " ")), " "); got != want &&
			(err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q reads as %q, %v; want %q", file, got, err, want)
		}
	}
}

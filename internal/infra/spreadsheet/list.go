package spreadsheet

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// titleLines is how many lines may stand above the heading of a list.
const titleLines = 10

const ifMeant = " If it is meant as it is, paste it instead."

var rounded = regexp.MustCompile(`^\d[.,]\d+[Ee]\+\d+$`)

// IsRounded reports whether a spreadsheet has taken a long code for a number, and lost digits of it.
func IsRounded(cell string) bool { return rounded.MatchString(cell) }

// ReadList returns every line of a file that has one code on each. A line that
// folds to one of the headings comes back blank, as does a title above the
// first. Any other line that may be no code is refused.
func ReadList(file io.Reader, headings ...string) ([]string, error) {
	text, err := decode(file)
	if err != nil {
		return nil, err
	}
	all, err := io.ReadAll(text)
	if err != nil {
		return nil, err
	}
	lines, headed, wide := strings.Split(strings.TrimRight(string(all), "\n"), "\n"), false, 0
	for i, line := range lines {
		value, readable, several := listValue(line)
		switch {
		case !readable:
			return nil, refuse("Line %d is neither UTF-8 nor Windows-1252. "+saveAsUTF8, i+1)
		case !several && slices.Contains(headings, Fold(value)):
			if !headed && i <= titleLines && !slices.ContainsFunc(lines[:i], isCode) {
				clear(lines[:i])
				wide = 0
			}
			value, headed = "", true
		case several && wide == 0:
			wide = i + 1
		case IsRounded(value):
			return nil, refuse("Line %d: A spreadsheet has rounded this as if it were a number. Export it again, with the column as text.", i+1)
		}
		lines[i] = value
	}
	if wide > 0 {
		return nil, refuse("Line %d has several columns. Keep only the one with the values."+ifMeant, wide)
	}
	if i := oddOneOut(lines); i >= 0 {
		return nil, refuse("Line %d, “%.40s”, is unlike the others. Remove it if it is a heading or a note."+ifMeant, i+1, lines[i])
	}
	return lines, nil
}

// listValue is the one cell of a line, without the empty columns beside it.
func listValue(line string) (value string, readable, several bool) {
	value, readable = cleanCell(strings.Trim(line, separators+" "))
	quoted := len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"'
	if quoted && !strings.Contains(strings.ReplaceAll(value[1:len(value)-1], `""`, ""), `"`) {
		value, _ = cleanCell(strings.ReplaceAll(value[1:len(value)-1], `""`, `"`))
		return value, readable, false
	}
	return value, readable, strings.ContainsAny(value, separators)
}

func hasSpace(value string) bool { return strings.ContainsFunc(value, unicode.IsSpace) }

func isCode(value string) bool {
	return strings.ContainsFunc(value, unicode.IsDigit) && !hasSpace(value)
}

// oddOneOut finds a line that is words among codes, or returns -1. A code can
// lack digits by chance, so one that is as long as another code passes.
func oddOneOut(lines []string) int {
	codeLengths, codes, others := map[int]bool{}, 0, 0
	for _, line := range lines {
		if isCode(line) {
			codeLengths[len(line)], codes = true, codes+1
		} else if line != "" {
			others++
		}
	}
	if codes < others {
		return -1
	}
	return slices.IndexFunc(lines, func(line string) bool {
		return line != "" && !isCode(line) && (hasSpace(line) || !codeLengths[len(line)])
	})
}

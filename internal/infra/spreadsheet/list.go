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

const pasteHint = " If it is meant as it is, paste it instead."

var rounded = regexp.MustCompile(`^\d[.,]\d+[Ee]\+\d+$`)

// IsRounded reports whether a spreadsheet has taken a long code for a number, and lost digits of it.
func IsRounded(cell string) bool { return rounded.MatchString(cell) }

// ReadList returns every line of a file that has one code on each line. A line
// whose [NormalizeHeading] form is one of the headings is returned blank, and so is a title
// above the first heading. Any other line that may not be a code is refused.
func ReadList(file io.Reader, headings ...string) ([]string, error) {
	text, err := decode(file)
	if err != nil {
		return nil, err
	}
	all, err := io.ReadAll(text)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimRight(string(all), "\n"), "\n")
	hasHeading := false
	firstWideLine := 0
	for i, line := range lines {
		value, readable, several := listValue(line)
		switch {
		case !readable:
			return nil, refuse("Line %d is neither UTF-8 nor Windows-1252. "+saveAsUTF8, i+1)
		case !several && slices.Contains(headings, NormalizeHeading(value)):
			if !hasHeading && i <= titleLines && !slices.ContainsFunc(lines[:i], isCode) {
				clear(lines[:i])
				firstWideLine = 0
			}
			value = ""
			hasHeading = true
		case several && firstWideLine == 0:
			firstWideLine = i + 1
		case IsRounded(value):
			return nil, refuse(
				"Line %d: A spreadsheet has rounded this as if it were a number. "+
					"Export it again, with the column as text.",
				i+1)
		}
		lines[i] = value
	}
	if firstWideLine > 0 {
		return nil, refuse("Line %d has several columns. Keep only the one with the values."+pasteHint, firstWideLine)
	}
	if i := findNonCode(lines); i >= 0 {
		return nil, refuse("Line %d, “%.40s”, is unlike the others. Remove it if it is a heading or a note."+pasteHint,
			i+1, lines[i])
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

// findNonCode returns the index of a line of words among codes, or -1. A code can
// have no digits by chance, so a line that is as long as another code is accepted.
func findNonCode(lines []string) int {
	codeLengths := map[int]bool{}
	codes := 0
	others := 0
	for _, line := range lines {
		if isCode(line) {
			codeLengths[len(line)] = true
			codes++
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

package spreadsheet

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

// DateOrder says how to read dates such as 01/02/2030. Without one they are refused.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// ValueError is why a cell cannot be read, in words for whoever made the file.
type ValueError string

func (e ValueError) Error() string { return string(e) }

func badValue(text, format string, args ...any) error {
	return ValueError(fmt.Sprintf("“%.40s” ", text) + fmt.Sprintf(format, args...))
}

var (
	clockPart = regexp.MustCompile(`(?i)(?:T|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?` +
		`(?:Z|UTC|GMT)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: UTC)?$`)
	weekday     = regexp.MustCompile(`(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? `)
	ordinal     = regexp.MustCompile(`(?i)(\d)(st|nd|rd|th)\b`)
	compactDate = regexp.MustCompile(`^((?:19|2\d)\d\d)(\d\d)(\d\d)$`)
	serialDate  = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)
	unixTime    = regexp.MustCompile(`^([1-9]\d{9})(\d{3})?$`)
)

// ParseTime reads a date in its usual spellings, with or without a time. A time
// without a zone is in UTC, and a date alone means its last second.
func ParseTime(text string, order DateOrder) (time.Time, error) {
	date := strings.Join(strings.Fields(norm.NFKC.String(text)), " ")
	if match := unixTime.FindStringSubmatch(date); match != nil {
		return time.Unix(int64(number(match[1])), 0).UTC(), nil
	}
	if serialDate.MatchString(date) {
		return time.Time{}, badValue(text,
			"is not a date, but may be a spreadsheet’s count of days. "+
				"Format the column as a date and save the file again.")
	}
	sinceMidnight := 24*time.Hour - time.Second
	if match := clockPart.FindStringSubmatch(date); match != nil {
		var ok bool
		sinceMidnight, ok = readClock(match)
		if !ok {
			return time.Time{}, badValue(text, "has a time of day that does not exist.")
		}
		date = strings.TrimSuffix(date, match[0])
	}
	date = compactDate.ReplaceAllString(ordinal.ReplaceAllString(weekday.ReplaceAllString(date, ""), "$1"), "$1-$2-$3")
	parts := strings.FieldsFunc(date, func(r rune) bool { return strings.ContainsRune(" ,./-‐‑–年月日", r) })
	if len(parts) != 3 {
		return time.Time{}, badValue(text, "is not a date. Write it like 2030-12-31.")
	}

	day := parts[0]
	month := parts[1]
	year := parts[2]
	switch {
	case len(day) == 4 && monthNamed(day) == 0:
		year, day = day, year
	case len(year) != 4:
		return time.Time{}, badValue(text, "needs a year of four digits. Write it like 2030-12-31.")
	case monthNamed(month) > 0:
	case monthNamed(day) > 0, order == MonthFirst, order == "" && number(month) > 12:
		day, month = month, day
	case order == "" && number(day) <= 12 && number(day) != number(month) && min(number(day), number(month)) > 0:
		return time.Time{}, badValue(text,
			"is ambiguous: it could be %d %s or %d %s. "+
				"Write it like 2030-12-31, or set the date order to day first (dmy) or month first (mdy).",
			number(day), time.Month(number(month)), number(month), time.Month(number(day)))
	}
	y := number(year)
	m := max(number(month), monthNamed(month))
	d := number(day)
	midnight := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	at := midnight.Add(sinceMidnight)
	if midnight.Day() != d || int(midnight.Month()) != m || y < 1971 || at.Year() > 9999 {
		return time.Time{}, badValue(text, "is not a date from 1971 on. Write it like 2030-12-31.")
	}
	return at, nil
}

// readClock returns the time in UTC since the midnight of the date as written.
func readClock(match []string) (_ time.Duration, ok bool) {
	hour := number(match[1])
	minute := number(match[2])
	second := number(match[3])
	half := strings.ToLower(match[5])
	validOffset := number(match[7]) < 24 && number(match[8]) < 60
	ok = hour < 24 && minute < 60 && second < 60 && (half == "" || hour <= 12) && validOffset
	if half != "" {
		hour %= 12
	}
	if half == "pm" {
		hour += 12
	}
	offset := number(match[7])*60 + number(match[8])
	if match[6] == "-" {
		offset = -offset
	}
	micros := number((match[4] + "000000")[:6])
	return time.Duration((hour*60+minute-offset)*60+second)*time.Second + time.Duration(micros)*time.Microsecond, ok
}

// number is 0 for anything but a few digits.
func number(digits string) int {
	n, err := strconv.ParseUint(digits, 10, 40)
	if err != nil {
		return 0
	}
	return int(n)
}

func monthNamed(name string) int {
	for month := time.January; month <= time.December && len(name) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(name)) {
			return int(month)
		}
	}
	return 0
}

var (
	zeroDecimals = regexp.MustCompile(`[.,]00?$`)
	oneGroup     = regexp.MustCompile(`^\d{1,3}[.,]000$`)
	grouped      = regexp.MustCompile(`^[1-9]\d{0,2}([ ,.'’]\d{3})+$`)
)

// ParseCount reads a whole number, also with zero decimals or thousands marks.
func ParseCount(text string) (int32, error) {
	text = norm.NFKC.String(text)
	if oneGroup.MatchString(text) {
		return 0, badValue(text, "is ambiguous: it could be %s or %[1]s000. Write only the digits.", text[:len(text)-4])
	}
	digits := zeroDecimals.ReplaceAllString(text, "")
	mayBeDecimal := digits == text && strings.Count(digits, ".") == 1
	if grouped.MatchString(digits) && !mayBeDecimal {
		digits = NormalizeHeading(digits)
	}
	n, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		return 0, badValue(text, "is not a whole number, such as 3.")
	}
	return int32(n), nil
}

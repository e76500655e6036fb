// Package words is the wording that pages and e-mails share, so that each
// thing has one name everywhere.
package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// Number groups digits in threes.
func Number[N int | int32 | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count is a number with a noun that takes "s" in the plural.
func Count[N int | int32 | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(n) + " " + noun + "s"
}

// Size is a file's size in the units that a desktop shows.
func Size(bytes int64) string {
	size := float64(bytes)
	switch {
	case bytes < 1000:
		return Count(bytes, "byte")
	case bytes < 999_500:
		return fmt.Sprintf("%.0f kB", size/1e3)
	default:
		return fmt.Sprintf("%.1f MB", size/1e6)
	}
}

// Date is a day in UTC. The pages' script puts it in the reader's time zone. For the end of a
// key or an access, use [DateTime]: a day alone reads as the whole of that day.
func Date(t time.Time) string { return t.UTC().Format("2 Jan 2006") }

// DateTime is a moment in UTC.
func DateTime(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") }

// Span is a length of time in its largest whole unit.
func Span(d time.Duration) string {
	switch {
	case d >= 48*time.Hour:
		return Count(int(d/(24*time.Hour)), "day")
	case d >= time.Hour:
		return Count(int(d/time.Hour), "hour")
	default:
		return Count(int(d/time.Minute), "minute")
	}
}

// List joins up to three names, and counts the rest.
func List(names []string) string {
	if len(names) > 3 {
		names = append(slices.Clone(names[:2]), Number(len(names)-2)+" more")
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// ProductNames names what some grants were bought as. A grant issued without a
// product goes by its entitlement's name.
func ProductNames(grants []domain.GrantDetails) string {
	var names []string
	seen := map[string]bool{}
	for _, grant := range grants {
		name := grant.Product.Name
		if name == "" {
			name = grant.Entitlement.Name
		}
		if !seen[name] {
			names = append(names, name)
			seen[name] = true
		}
	}
	return List(names)
}

// DeviceLimit says on how many devices a key works.
func DeviceLimit(key domain.KeyDetails) string {
	if key.ActivationsLimit == nil {
		return "Works on any number of devices"
	}
	return "Works on " + Count(*key.ActivationsLimit, "device")
}

// DevicesUsed says how many of a key's activations are taken.
func DevicesUsed(key domain.KeyDetails) string {
	if key.ActivationsLimit == nil {
		return Count(key.Activations, "device") + ", no limit"
	}
	return Number(key.Activations) + " of " + Count(*key.ActivationsLimit, "device")
}

// Browser names a browser and system from a User-Agent header, well enough to
// tell one login from another.
func Browser(userAgent string) string {
	first := func(fallback string, marks ...string) string {
		for i := 0; i < len(marks); i += 2 {
			if strings.Contains(userAgent, marks[i]) {
				return marks[i+1]
			}
		}
		return fallback
	}
	return first(
		"A browser", "Edg", "Edge", "OPR/", "Opera", "Firefox/", "Firefox", "Chrome/", "Chrome", "Safari/", "Safari",
	) +
		first(
			"",
			"iPhone",
			" on iPhone",
			"iPad",
			" on iPad",
			"Android",
			" on Android",
			"Windows",
			" on Windows",
			"Mac OS",
			" on macOS",
			"Linux",
			" on Linux",
		)
}

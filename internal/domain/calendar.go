package domain

import "time"

// Clock returns the current time. It is read once per transaction.
type Clock func() time.Time

// SystemClock is the real time.
func SystemClock() time.Time { return Instant(time.Now()) }

// Instant returns t as the database stores it: in UTC, to the microsecond.
func Instant(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }

// Interval is a unit of the calendar.
type Interval string

// The units of a duration.
const (
	Day   Interval = "Day"
	Week  Interval = "Week"
	Month Interval = "Month"
	Year  Interval = "Year"
)

// After returns the time count intervals after start, in UTC. A month after
// 31 January is the last day of February.
func (i Interval) After(start time.Time, count int) time.Time {
	start = start.UTC()
	switch i {
	case Week:
		return start.AddDate(0, 0, 7*count)
	case Month:
		return addMonths(start, count)
	case Year:
		return addMonths(start, 12*count)
	default:
		return start.AddDate(0, 0, count)
	}
}

func addMonths(start time.Time, months int) time.Time {
	end := start.AddDate(0, months, 0)
	if end.Day() != start.Day() {
		return end.AddDate(0, 0, -end.Day())
	}
	return end
}

// reached reports whether an optional deadline has come.
func reached(deadline *time.Time, now time.Time) bool {
	return deadline != nil && !now.Before(*deadline)
}

// earliest returns the sooner of two deadlines, where nil is never.
func earliest(a, b *time.Time) *time.Time {
	if a == nil || (b != nil && b.Before(*a)) {
		return b
	}
	return a
}

// compareDeadlines orders two deadlines, where nil is never.
func compareDeadlines(a, b *time.Time) int {
	if a == nil || b == nil {
		return compareBool(a == nil, b == nil)
	}
	return a.Compare(*b)
}

// compareBool orders false before true.
func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	default:
		return -1
	}
}

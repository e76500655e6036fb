package domain

import "time"

// GrantDay is how many grants were delivered and revoked on one day, in UTC.
type GrantDay struct {
	Day                time.Time
	Delivered, Revoked int64
}

// GrantTotals is the number of grants in each status.
type GrantTotals map[GrantStatus]int64

// All is the number of grants in any status.
func (t GrantTotals) All() int64 {
	var sum int64
	for _, count := range t {
		sum += count
	}
	return sum
}

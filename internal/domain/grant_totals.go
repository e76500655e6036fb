package domain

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

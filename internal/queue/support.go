package queue

// FoldTallies adds the latest changes to grants to the dashboard's totals.
type FoldTallies struct{}

// Kind implements [river.JobArgs].
func (FoldTallies) Kind() string { return "fold_tallies" }

package queue

// FoldTallies adds the latest changes to grants to the dashboard's totals.
type FoldTallies struct{}

// Kind implements [river.JobArgs].
func (FoldTallies) Kind() string { return "fold_tallies" }

// FinishErasure clears an erased customer from stored events and from the platforms' records.
type FinishErasure struct {
	BusinessID string `json:"business_id"`
	CustomerID string `json:"customer_id"`
}

// Kind implements [river.JobArgs].
func (FinishErasure) Kind() string { return "finish_erasure" }

// SendDigests tells the owners of each business what stays broken.
type SendDigests struct{}

// Kind implements [river.JobArgs].
func (SendDigests) Kind() string { return "send_digests" }

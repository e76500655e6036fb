package domain

// MergeCause says why two customers may be one person. The values are stored.
type MergeCause string

// The causes of an offer to merge.
const (
	// MergeSameMailbox means that an upgrade found two spellings of one address.
	MergeSameMailbox MergeCause = "same_mailbox"
	// MergeNewAddress means that a provider has reported the other's address for the customer's id.
	MergeNewAddress MergeCause = "new_address"
)

// MergeOffer is a pair of customers that the merchant is asked to merge or to keep apart.
type MergeOffer struct {
	Customer, Other Customer
	Cause           MergeCause
}

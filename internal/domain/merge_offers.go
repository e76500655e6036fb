package domain

// MergeCause says why two customers may be one person. The values are stored.
type MergeCause string

// MergeSameMailbox means that an upgrade found two spellings of one address.
const MergeSameMailbox MergeCause = "same_mailbox"

// MergeOffer is a pair of customers that the merchant is asked to merge or to keep apart.
type MergeOffer struct {
	Customer, Other Customer
	Cause           MergeCause
}

package domain

// PrefixPoolKey starts the id of a key in a pool.
const PrefixPoolKey = "pk_"

// StepKeyRotated is a key getting a new text.
const StepKeyRotated Step = "key.rotated"

// lowPool is the number of keys below which a pool needs attention.
const lowPool = 10

// KeyPool counts the keys that the merchant has supplied for an entitlement to hand out.
type KeyPool struct {
	EntitlementID string
	Name          string
	Available     int64
	// Waiting counts the grants that have no key yet.
	Waiting int64
}

// Low reports whether the pool should be refilled.
func (p KeyPool) Low() bool { return p.Available-p.Waiting < lowPool }

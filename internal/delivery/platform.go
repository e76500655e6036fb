package delivery

import (
	"context"
	"encoding/json"
	"time"
)

// Platform is an integration that gives and takes access on an outside
// service. Its methods are called from jobs, outside any transaction, and may
// be repeated after a lost reply: each must bring the platform to the wanted
// state from whatever state it finds.
type Platform interface {
	Integration
	// Grant gives the account access, and returns what is needed to take it back.
	Grant(ctx context.Context, order Order) (receipt json.RawMessage, err error)
	// Remove takes back what the receipt records, and nothing that the account
	// had before. Finding it already gone is success.
	Remove(ctx context.Context, order Order) error
	// Verify reports whether the access is still there. Anything short of a
	// definite answer is an error, never false.
	Verify(ctx context.Context, order Order) (present bool, err error)
}

// Order is one account's access to one target.
type Order struct {
	BusinessID string
	// Config is the entitlement's settings when the access was given.
	Config json.RawMessage
	// AccountID is the customer's id on the platform.
	AccountID string
	// Receipt is what Grant last returned, or nil.
	Receipt json.RawMessage
}

// Outcome says what should follow a failed call.
type Outcome int

// The outcomes. An error that is not a [Failure] counts as RetryLater.
const (
	// RetryLater leaves the grant Pending.
	RetryLater Outcome = iota
	CustomerMustAct
	MerchantMustAct
	Permanent
)

// Failure is a platform's refusal, in words fit for the merchant.
type Failure struct {
	Outcome Outcome
	Code    string
	Message string
	// Remedy tells whoever must act what to do.
	Remedy string
	// RetryAfter is the wait that the platform asked for, if any.
	RetryAfter time.Duration
}

func (f *Failure) Error() string { return f.Code + ": " + f.Message }

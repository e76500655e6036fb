package integration

import (
	"errors"
	"time"

	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// FailureKind says what should follow a failed call.
type FailureKind int

// The kinds of failure. An error that is not a [Failure] counts as RetryLater.
const (
	// RetryLater leaves the grant Pending.
	RetryLater FailureKind = iota
	// Throttled is RetryLater for every call of the connection.
	Throttled
	CustomerMustAct
	MerchantMustAct
	Permanent
	// Broken means that the app's credentials are refused. All work waits until they are fixed.
	Broken
)

// Failure is a platform's refusal, with a message for the merchant.
type Failure struct {
	Kind    FailureKind
	Code    string
	Message string
	// Remedy tells whoever must act what to do. With RetryLater it tells the customer why they wait.
	Remedy string
	// RetryAfter is how long to wait, if that is known.
	RetryAfter time.Duration
}

func (f *Failure) Error() string { return f.Code + ": " + f.Message }

// Fail builds a [Failure].
func Fail(kind FailureKind, code, message, remedy string) *Failure {
	return &Failure{Kind: kind, Code: code, Message: message, Remedy: remedy}
}

// Throttle returns the failure for a platform's request to wait.
func Throttle(platform string, wait time.Duration) *Failure {
	return &Failure{
		Kind:       Throttled,
		Code:       "rate_limited",
		Message:    platform + " asked us to slow down.",
		RetryAfter: max(wait, time.Millisecond),
	}
}

// The failures that callers compare against.
var (
	// ErrConsentNeeded leaves the grant Pending until the customer consents again.
	ErrConsentNeeded = Fail(CustomerMustAct, "consent_needed", "The customer’s authorisation has ended.",
		"Connect your account again.")
	// ErrUnfinished means that long work has saved its progress, and the call must be repeated.
	ErrUnfinished = &Failure{Code: "unfinished", Message: "The work is under way.", RetryAfter: time.Millisecond}
)

// FailureOf returns the [Failure] in err's chain, or one that says to retry.
func FailureOf(err error) *Failure {
	if failure, ok := errors.AsType[*Failure](err); ok {
		return failure
	}
	return &Failure{Code: "unreachable", Message: "The platform did not answer as it should."}
}

// TokenFailure converts a token endpoint's error to a [Failure]. It returns refused
// when the code or refresh token is not valid.
func TokenFailure(err error, refused *Failure) error {
	switch {
	case errors.Is(err, oauthclient.ErrGrantRefused):
		return refused
	case errors.Is(err, oauthclient.ErrAppRefused):
		return Fail(Broken, "app_refused",
			"The client id or client secret was refused, or the callback URL is not registered.",
			"Check all three in the app’s settings, and enter the credentials again.")
	}
	return err
}

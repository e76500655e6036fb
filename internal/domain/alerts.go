package domain

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// AlertKind is a category of problem that the merchant must act on.
type AlertKind string

// The kinds of alert.
const (
	AlertConnections AlertKind = "connections"
	AlertSources     AlertKind = "sources"
	AlertPools       AlertKind = "pools"
	AlertUndelivered AlertKind = "undelivered"
	AlertRemovals    AlertKind = "removals"
	AlertEvents      AlertKind = "events"
	AlertWebhooks    AlertKind = "webhooks"
	AlertMails       AlertKind = "mails"
	// AlertRejections is sources whose latest request had a bad signature.
	AlertRejections AlertKind = "rejections"
	// AlertMissingFiles is attached files whose content the file store lacks.
	AlertMissingFiles AlertKind = "missing_files"
	// AlertEmptyEntitlements is digital files that have buyers, and no file and no link.
	AlertEmptyEntitlements AlertKind = "empty_entitlements"
	// AlertEmptyProducts is products whose buyers got no entitlement.
	AlertEmptyProducts AlertKind = "empty_products"
)

const (
	// MaxAlertCases is the highest count that an alert reports.
	MaxAlertCases = 100
	// ListedAlertCases is how many cases an alert describes.
	ListedAlertCases = 5
	// PlatformAlertDelay is how long a grant may wait for its platform before it raises an alert.
	PlatformAlertDelay = 15 * time.Minute
	// PaymentAlertDelay is how long a checkout may wait for its payment before it raises an
	// alert. A bank debit can take that long.
	PaymentAlertDelay = 21 * 24 * time.Hour
	// FailedEventAlertPeriod is how long a failed event is shown, unless it is dismissed.
	FailedEventAlertPeriod = 7 * 24 * time.Hour
)

// Alert summarises a business's problems of one kind.
type Alert struct {
	Kind AlertKind
	// Count stops at [MaxAlertCases].
	Count int64
	// Since is when the oldest counted case began.
	Since time.Time
	// Cases holds the oldest cases, at most [ListedAlertCases].
	Cases []AlertCase
}

// AlertCase is one problem, described for the merchant.
type AlertCase struct {
	// ID names the row that has the problem. CustomerID is the affected customer, if any.
	ID, CustomerID string
	Subject, Cause string
	// State tells apart cases that have different remedies.
	State string
	Since time.Time
	// Failures counts the failed attempts to deliver a grant.
	Failures int64
}

// AlertFacts is what the database knows about one case. A field that does not apply
// to the kind of alert is zero.
type AlertFacts struct {
	// ID names the row that has the problem, or its grant.
	ID string
	// Name is the platform, provider, pool, event type or endpoint URL.
	Name string
	// Message and Remedy are the stored error and the stored advice.
	Message, Remedy string
	// Status is the row's status. For an event it is the kind of its first [WaitReason].
	Status string
	// ResponseStatus is the HTTP status of a webhook's last attempt, or nil if it has had none.
	ResponseStatus *int32
	Since          time.Time

	// These are set when the case concerns a grant.
	EntitlementName string
	GrantType       IntegrationType
	Awaiting        Party
	Customer        Customer
	Failures        int64
}

// NewAlertCase describes one case for the merchant.
func NewAlertCase(kind AlertKind, facts AlertFacts) AlertCase {
	c := AlertCase{ID: facts.ID, Subject: facts.Name, Cause: facts.Message, State: facts.Status, Since: facts.Since}
	if facts.Customer.ID != "" {
		c.CustomerID = facts.Customer.ID
		c.Subject = facts.EntitlementName + " for " + facts.Customer.Label()
	}
	switch kind {
	case AlertConnections, AlertRemovals:
		c.Cause = facts.Message + " " + facts.Remedy
	case AlertPools:
		c.Cause = "Sales wait for a key."
	case AlertRejections:
		c.Cause = "Its latest request had a bad signature. If your provider sent it, sales are not arriving."
	case AlertMissingFiles:
		c.Cause = "It is gone or damaged. Restore it as " + facts.Message + " in the file store, or replace it."
	case AlertUndelivered:
		c.Cause = strings.Trim(facts.Message+" "+facts.Remedy, " ")
		c.State = undeliveredState(facts)
		c.Failures = facts.Failures
	case AlertEvents:
		c.State = cmp.Or(facts.Status, string(OutcomeFailed))
		if facts.Status == "" && facts.Message == "" {
			c.Cause = "It has not been processed. The server’s log says why."
		}
	case AlertWebhooks:
		if facts.Message == "" && facts.ResponseStatus != nil {
			c.Cause = fmt.Sprintf("It answered with status %d.", *facts.ResponseStatus)
		}
	}
	return c
}

// undeliveredState is "failed", "key", "files", or the party that the grant waits for.
func undeliveredState(facts AlertFacts) string {
	switch {
	case facts.Status == string(GrantFailed):
		return "failed"
	case facts.GrantType == TypeLicenseKey:
		return "key"
	case facts.GrantType == TypeDigitalFiles:
		return "files"
	default:
		return string(facts.Awaiting)
	}
}

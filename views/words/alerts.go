package words

import (
	"regexp"

	"github.com/grantline/grantline/internal/domain"
)

// alertWording is the title's noun and state, and the sentence that says why the alert matters.
type alertWording struct{ noun, state, meaning string }

var alertWordings = map[domain.AlertKind]alertWording{
	domain.AlertConnections: {"connection", "broken", "Deliveries and removals wait until it is fixed."},
	domain.AlertSources:     {"payment source", "not answering", "Missed events cannot be fetched until it is fixed."},
	domain.AlertRejections:  {"payment source", "rejecting requests", "Sales may not be arriving."},
	domain.AlertPools: {
		"key pool", "empty with sales waiting", "The sales complete by themselves once you add keys.",
	},
	domain.AlertMissingFiles: {"file", "missing", "Customers cannot download what they bought."},
	domain.AlertEmptyEntitlements: {
		"entitlement", "sold with nothing to download", "Customers have no file and no link.",
	},
	domain.AlertEmptyProducts: {
		"product", "sold with nothing attached", "Customers have paid, and got nothing and no e-mail.",
	},
	domain.AlertUndelivered: {"grant", "paid for but not delivered", "Customers are waiting for what they bought."},
	domain.AlertRemovals:    {"removal", "stuck", "People still have access that has ended."},
	domain.AlertEvents:      {"event", "not applied", "A sale may be waiting to be delivered."},
	domain.AlertWebhooks:    {"webhook endpoint", "failing", "Your own systems are missing changes."},
	domain.AlertMails:       {"delivery e-mail", "not sent", "Customers have not been told what they bought."},
}

// AlertTitle returns an alert's heading, such as "2 connections broken".
func AlertTitle(alert domain.Alert) string {
	wording := alertWordings[alert.Kind]
	if alert.Count >= domain.MaxAlertCases {
		return Number(alert.Count) + " or more " + wording.noun + "s " + wording.state
	}
	return Count(alert.Count, wording.noun) + " " + wording.state
}

// AlertMeaning returns the sentence that says why a kind of alert matters.
func AlertMeaning(kind domain.AlertKind) string { return alertWordings[kind].meaning }

var smtpReply = regexp.MustCompile(`\b([45]\d\d) "([^"]+)"`)

// MailError says why an e-mail was not sent. It quotes the mail server's reply, if there was one.
func MailError(text string) string {
	if text == domain.MailErrorNoServer {
		return "No mail server was set at the time."
	}
	if reply := smtpReply.FindStringSubmatch(text); reply != nil {
		return "The mail server answered " + reply[1] + ": “" + reply[2] + "”."
	}
	return Sentence(capital(text))
}

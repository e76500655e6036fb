package words

import (
	"regexp"

	"github.com/grantline/grantline/internal/domain"
)

var troubles = map[domain.AlertKind]struct{ noun, state, meaning string }{
	domain.AlertConnections: {"connection", "broken", "Deliveries and removals wait until it is mended."},
	domain.AlertSources:     {"payment source", "not answering", "Missed events cannot be fetched until it is mended."},
	domain.AlertPools:       {"key pool", "empty with sales waiting", "The sales complete by themselves once you add keys."},
	domain.AlertUndelivered: {"grant", "paid for but not delivered", "Customers are waiting for what they bought."},
	domain.AlertRemovals:    {"removal", "stuck", "People still have access that has ended."},
	domain.AlertEvents:      {"event", "not applied", "A sale may be waiting to be delivered."},
	domain.AlertWebhooks:    {"webhook endpoint", "failing", "Your own systems are missing changes."},
	domain.AlertMails:       {"delivery e-mail", "not sent", "Customers have not been told what they bought."},
}

// AlertTitle says how much is wrong of one kind.
func AlertTitle(t domain.Alert) string {
	wording := troubles[t.Kind]
	if t.Count >= domain.MaxAlertCases {
		return Number(t.Count) + " or more " + wording.noun + "s " + wording.state
	}
	return Count(t.Count, wording.noun) + " " + wording.state
}

// AlertMeaning says why a kind of trouble matters.
func AlertMeaning(kind domain.AlertKind) string { return troubles[kind].meaning }

var smtpReply = regexp.MustCompile(`\b([45]\d\d) "([^"]+)"`)

// MailError says why an e-mail was not sent: the mail server's own words, if it had any.
func MailError(text string) string {
	if reply := smtpReply.FindStringSubmatch(text); reply != nil {
		return "The mail server answered " + reply[1] + ": “" + reply[2] + "”."
	}
	return Sentence(capital(text))
}

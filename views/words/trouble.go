package words

import (
	"regexp"

	"github.com/grantline/grantline/internal/domain"
)

var troubles = map[domain.TroubleKind]struct{ noun, state, meaning string }{
	domain.TroubleConnections: {"connection", "broken", "Deliveries and removals wait until it is mended."},
	domain.TroubleSources:     {"payment source", "not answering", "Missed events cannot be fetched until it is mended."},
	domain.TroublePools:       {"key pool", "empty with sales waiting", "The sales complete by themselves once you add keys."},
	domain.TroubleUndelivered: {"grant", "paid for but not delivered", "Customers are waiting for what they bought."},
	domain.TroubleRemovals:    {"removal", "stuck", "People still have access that has ended."},
	domain.TroubleEvents:      {"event", "not applied", "A sale may be waiting to be delivered."},
	domain.TroubleWebhooks:    {"webhook endpoint", "failing", "Your own systems are missing changes."},
	domain.TroubleMails:       {"delivery e-mail", "not sent", "Customers have not been told what they bought."},
}

// Trouble says how much is wrong of one kind.
func Trouble(t domain.Trouble) string {
	wording := troubles[t.Kind]
	if t.Count >= domain.MaxTroubles {
		return Number(t.Count) + " or more " + wording.noun + "s " + wording.state
	}
	return Count(t.Count, wording.noun) + " " + wording.state
}

// TroubleMeaning says why a kind of trouble matters.
func TroubleMeaning(kind domain.TroubleKind) string { return troubles[kind].meaning }

var smtpReply = regexp.MustCompile(`\b([45]\d\d) "([^"]+)"`)

// MailError says why an e-mail was not sent: the mail server's own words, if it had any.
func MailError(text string) string {
	if reply := smtpReply.FindStringSubmatch(text); reply != nil {
		return "The mail server answered " + reply[1] + ": “" + reply[2] + "”."
	}
	return Sentence(capital(text))
}

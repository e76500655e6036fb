package mail

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	gomail "github.com/wneessen/go-mail"

	"github.com/grantline/grantline/internal/domain"
)

// refusal is a mail server's negative reply to one message. It matches
// [ErrUndeliverable] if it is final.
type refusal struct {
	step gomail.SendErrReason
	code int
	// text has no link and not the recipient's address, so it is safe to log.
	text string
}

var (
	linkPattern    = regexp.MustCompile(`(?i)\bhttps?://\S+`)
	addressPattern = regexp.MustCompile(`[^\s<>]+@[^\s<>]+`)
)

// newRefusal reads the reply in err, which must have a reply code.
func newRefusal(err *gomail.SendError, recipient string) refusal {
	// The library gives the reply's text only as part of its message.
	_, text, _ := strings.Cut(err.Error(), strconv.Itoa(err.ErrorCode())+" ")
	text, _, _ = strings.Cut(text, ", affected ")
	if quoted, err := strconv.QuotedPrefix(text); err == nil {
		text, _ = strconv.Unquote(quoted)
	}
	// A content filter may quote a link from the message, and our links sign their reader in.
	text = linkPattern.ReplaceAllString(text, "[link]")
	text = addressPattern.ReplaceAllStringFunc(text, func(address string) string {
		// The server names the recipient as it was sent, with or without quotes.
		unquoted := strings.ReplaceAll(address, `"`, "")
		if strings.Contains(strings.ToLower(unquoted), strings.ToLower(domain.EnvelopeAddress(recipient))) {
			return "[recipient]"
		}
		return address
	})
	text = strings.ReplaceAll(text, `"`, "'")
	return refusal{step: err.Reason, code: err.ErrorCode(), text: strings.Join(strings.Fields(text), " ")}
}

func (r refusal) Error() string {
	return fmt.Sprintf(`the mail server answered %d "%s"`, r.code, r.text)
}

func (r refusal) Is(target error) bool { return target == ErrUndeliverable && r.isFinal() }

// The enhanced status codes are those of RFC 3463. Some servers, such as Exim and Amazon
// SES, send none, so the words of a reply count too.
var (
	statusPattern = regexp.MustCompile(`^#?(5\.\d{1,3}\.\d{1,3})\b`)

	// mailboxStatuses say that a mailbox is unknown, malformed, moved, disabled or full.
	mailboxStatuses = []string{"5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1", "5.2.2", "5.6.7"}
	// messageStatuses say that a message is too large or malformed.
	messageStatuses = []string{"5.2.3", "5.3.4", "5.6.0", "5.6.1"}

	// operatorWords blame our sender, account or host. Postfix and Exim report those at
	// RCPT TO, in words that otherwise describe a bad mailbox.
	operatorWords = regexp.MustCompile(`sender|sending|from address|relay|rcpthosts|authenticat|log ?in|` +
		`not verified|unverified|submission|client host|\bhelo\b|\bip\b|\brate\b|daily|hourly|credits`)
	mailboxWords = regexp.MustCompile(`(unknown|invalid|bad|no such) (user|recipient|mailbox|address|e-?mail)|` +
		`(user|recipient|mailbox|address|account)( is)? (unknown|not found|unavailable|disabled|full)|` +
		`(does not|doesn't) exist|no mailbox|unroute?able (mail )?(address|domain)|domain not found`)
	sizeWords    = regexp.MustCompile(`too (large|big|long)|message size|size limit`)
	contentWords = regexp.MustCompile(`content rejected|virus|malware|spam message|as spam`)
)

// isFinal reports whether the server refuses this mailbox or this message. A reply that
// is not recognised is not final: a retry costs little, and a lost e-mail costs a buyer.
func (r refusal) isFinal() bool {
	if r.code < 500 {
		return false
	}
	var status string
	if match := statusPattern.FindStringSubmatch(r.text); match != nil {
		status = match[1]
	}
	words := addressPattern.ReplaceAllString(strings.ToLower(r.text), "")
	// This is the name of Postfix's list of mailboxes, and no refusal to relay.
	words = strings.ReplaceAll(words, "relay recipient table", "")
	if operatorWords.MatchString(words) {
		return false
	}
	switch r.step {
	case gomail.ErrSMTPRcptTo:
		const badSyntax, domainTakesNoMail = 501, 556
		return r.code == badSyntax || r.code == domainTakesNoMail ||
			slices.Contains(mailboxStatuses, status) || mailboxWords.MatchString(words)
	case gomail.ErrSMTPDataClose:
		const tooLarge = 552
		if strings.Contains(words, "quota") {
			return false
		}
		return r.code == tooLarge || slices.Contains(messageStatuses, status) ||
			sizeWords.MatchString(words) || contentWords.MatchString(words)
	default:
		// The server has seen neither the recipient nor the message.
		return false
	}
}

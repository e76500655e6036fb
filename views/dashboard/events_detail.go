package dashboard

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/ui"
)

const (
	maxShownPayload  = 100 << 10
	maxShownUnlinked = 10
)

// EventPage is one event.
type EventPage struct {
	domain.Event
	Providers provider.Registry
	// LiveSourceID is its source or the one that replaced it, or "".
	LiveSourceID string
	// Unlinked holds the unknown products that the event waits for. Products holds those they can
	// be linked to.
	Unlinked    []domain.WaitReason
	Products    []ui.Option
	Changes     []EventChange
	PayloadDays int
	EmailForm   *ui.Form
}

// EventChange is a step of history, with the entitlement or product and the customer that it is about.
type EventChange struct {
	History domain.History
	Subject string
	Email   string
}

func (p EventPage) needsApproval() bool {
	return !p.Approved && slices.ContainsFunc(p.Lacks, func(reason domain.WaitReason) bool {
		return reason.Kind == domain.WaitForApproval || reason.MayApprove
	})
}

func (p EventPage) awaitsPayment() bool { return p.Lacks.Has(domain.WaitForPayment) }

func (p EventPage) keyMayHelp() bool {
	return p.LiveSourceID != "" && p.Providers.Describe(p.Provider).APIKeyHint != "" &&
		(p.Lacks.Has(domain.WaitForDetails) || p.Lacks.Has(domain.WaitForCustomer))
}

// shouldPoll reports whether the outcome may change by itself. A page with a form to fill in does not poll.
func (p EventPage) shouldPoll() bool {
	if len(p.Unlinked) > 0 {
		return false
	}
	// A poll would also close the dialog that dismisses an event.
	asks := p.needsApproval() || p.Lacks.Has(domain.WaitForCustomer) || p.mayDismiss()
	return p.Outcome == domain.OutcomeReceived || (p.Outcome == domain.OutcomeWaiting && !asks)
}

// payload returns the start of the payload. Deeply nested JSON is not indented, because the
// size of the indentation grows with the square of the depth.
func (p EventPage) payload() (text string, whole bool) {
	shown := p.Payload[:min(len(p.Payload), maxShownPayload)]
	depth, deepest := 0, 0
	decoder := json.NewDecoder(bytes.NewReader(shown))
	for {
		token, err := decoder.Token()
		if err != nil {
			break
		}
		switch token {
		case json.Delim('{'), json.Delim('['):
			depth++
			deepest = max(deepest, depth)
		case json.Delim('}'), json.Delim(']'):
			depth--
		}
	}
	whole = len(shown) == len(p.Payload)
	var indented bytes.Buffer
	if deepest <= 32 && json.Indent(&indented, shown, "", "  ") == nil {
		shown = indented.Bytes()
	}
	return strings.ToValidUTF8(strings.ReplaceAll(string(shown), "\x00", "\uFFFD"), "\uFFFD"), whole
}

// broadestRef is the id that covers most: a product's rather than a price's.
func broadestRef(reason domain.WaitReason) string { return reason.Refs[len(reason.Refs)-1] }

func unlinkedName(reason domain.WaitReason) string { return cmp.Or(reason.Name, broadestRef(reason)) }

func refOptions(reason domain.WaitReason) (options []ui.Option) {
	for _, ref := range slices.Compact([]string{broadestRef(reason), reason.Refs[0]}) {
		options = append(options, ui.Option{Value: ref, Label: ref})
	}
	return options
}

func (p EventPage) newProductURL(reason domain.WaitReason) string {
	query := url.Values{"name": {reason.Name}, LinkField(p.Provider): {broadestRef(reason)}, "back": {eventURL(p.ID)}}
	return "/dashboard/products/new?" + query.Encode()
}

func (p EventPage) ignoreURL(reason domain.WaitReason) string {
	return eventURL(p.ID) + "/ignore?" + url.Values{"ref": {broadestRef(reason)}}.Encode()
}

// mayDismiss reports whether the event failed, or waits for something that may never come.
func (p EventPage) mayDismiss() bool {
	return p.Outcome == domain.OutcomeFailed ||
		p.awaitsPayment() || p.Lacks.Has(domain.WaitForEvent) || p.Lacks.Has(domain.WaitForUpgrade)
}

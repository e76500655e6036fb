package provider

import (
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// lastYear is the latest year of an event. The longest term then still ends in a four-digit year.
const lastYear = 8999

// Reader translates the data of one event, and collects its validation problems.
type Reader struct {
	// Path is the position of Data in the payload. It prefixes the field names in problems.
	Path string
	Data json.RawMessage
	// At is the time of the event.
	At       time.Time
	Problems domain.Problems
	// RefusesUnknown makes an unknown value a problem, for a sender who can correct it.
	RefusesUnknown bool
	// unknown describes the first value that was passed to [Reader.Unknown].
	unknown string
}

// Unknown records a value whose meaning is not known, so that the event waits. what names
// the field for the merchant, as in "status of a dispute". An empty value is a problem.
func (r *Reader) Unknown(field, what, value string) {
	message := fmt.Sprintf("%q is not a known %s.", domain.CleanLine(value, 60), what)
	switch {
	case value == "":
		r.Problems.Add(field, "This is required.")
	case r.RefusesUnknown:
		r.Problems.Add(field, "%s", message)
	default:
		r.unknown = cmp.Or(r.unknown, message)
	}
}

// OneOf reports whether a value is one of those known, and calls [Reader.Unknown] if not.
func (r *Reader) OneOf(field, what, value string, known ...string) bool {
	if !slices.Contains(known, value) {
		r.Unknown(field, what, value)
		return false
	}
	return true
}

// Decode fills target from the data, and reports whether it could.
func (r *Reader) Decode(target any) bool {
	if len(r.Data) == 0 || string(r.Data) == "null" {
		r.Problems.Add("", "This is required.")
		return false
	}
	r.Problems = domain.DecodeJSON(r.Data, target)
	return len(r.Problems) == 0
}

// ID checks an id that must be present.
func (r *Reader) ID(field, value string) string {
	r.Problems.Required(field, value, domain.MaxExternalID)
	return value
}

// Buyer cleans a buyer's fields. An address that cannot be used counts as not sent, so
// that it never keeps a refund or a cancellation from being applied.
func (r *Reader) Buyer(id, email, name string) domain.Buyer {
	r.Problems.Line("customer", id, domain.MaxExternalID)
	buyer := domain.Buyer{ExternalID: id, Email: strings.TrimSpace(email), Name: domain.CleanLine(name, domain.MaxName)}
	buyer.At = r.At
	if domain.EmailFault(buyer.Email) != "" {
		buyer.RefusedEmail = buyer.Email
		buyer.Email = ""
	}
	return buyer
}

// Item is a line with the ids given, most specific first. Without a quantity it is one unit.
func (r *Reader) Item(field, name string, quantity *int32, refs ...string) domain.Item {
	item := domain.Item{Name: domain.CleanLine(name, domain.MaxProductName), Quantity: 1}
	for _, ref := range refs {
		if ref != "" && !slices.Contains(item.Refs, ref) {
			item.Refs = append(item.Refs, r.ID(field, ref))
		}
	}
	if len(item.Refs) == 0 {
		r.Problems.Add(field, "This names no product.")
	}
	r.Problems.Range(field+".quantity", quantity, 1, domain.MaxQuantity)
	if quantity != nil {
		item.Quantity = int(*quantity)
	}
	return item
}

// Lines reports whether a list has at least one line and no more than the limit.
func (r *Reader) Lines(field string, count int) bool {
	if count == 0 || count > domain.MaxItems {
		r.Problems.Add(field, "Expected between 1 and %d lines.", domain.MaxItems)
	}
	return r.Problems.On(field) == ""
}

// Phase looks a subscription's status up.
func (r *Reader) Phase(status string, phases map[string]domain.Phase) domain.Phase {
	if phases[status] == "" {
		r.Unknown("status", "status of a subscription", status)
	}
	return phases[status]
}

// Subscription is the facts of a subscription whose phase and items the event gives.
func (r *Reader) Subscription(phase domain.Phase) domain.Facts {
	return domain.Facts{
		Plan: &domain.SubscriptionPlan{At: r.At}, States: []domain.SubscriptionState{{At: r.At, Phase: phase}},
	}
}

// Sale is a payment made at the time of the event.
func (r *Reader) Sale(total int64, currency string) *domain.Sale {
	return &domain.Sale{At: r.At, Total: max(total, 0), Currency: strings.ToUpper(domain.CleanLine(currency, 10))}
}

// Dispute is a dispute's status at the time of the event. openedAt may be nil.
func (r *Reader) Dispute(id string, status domain.DisputeStatus, openedAt *time.Time) domain.Dispute {
	return domain.Dispute{ID: id, At: r.At, Status: status, OpenedAt: cmp.Or(openedAt, new(r.At))}
}

// Done returns the translation, or an error with all the problems that were found.
func (r *Reader) Done(translation Translation) (Translation, error) {
	if r.At.Year() > lastYear {
		return Translation{}, domain.Invalid("timestamp", "The event’s time must be before the year %d.", lastYear+1)
	}
	if r.unknown != "" {
		// The rest of the payload may have another shape too, so its problems mean nothing.
		return Translation{Unknown: r.unknown}, nil
	}
	if len(r.Problems) == 0 {
		return translation, nil
	}
	problems := r.Problems
	if r.Path != "" {
		problems = nil
		problems.Nest(r.Path, r.Problems[:min(len(r.Problems), 20)])
	}
	return Translation{}, problems.Err()
}

// Reporting is the translation that consists of these reports.
func Reporting(reports ...domain.Report) Translation { return Translation{Reports: reports} }

// ReportBuyer is the translation of an event that only says who a buyer is.
func ReportBuyer(buyer domain.Buyer) Translation {
	if buyer.RefusedEmail != "" {
		fault := domain.EmailFault(buyer.RefusedEmail)
		return Translation{Ignored: "This customer’s address is refused: " + fault + "."}
	}
	if buyer.Email == "" {
		return Translation{Ignored: "This customer has no e-mail address."}
	}
	return Reporting(domain.Report{Buyer: buyer})
}

// TimeOr is a time from a payload, or the fallback if it was not given.
func TimeOr(given *domain.Timestamp, fallback time.Time) time.Time {
	return *cmp.Or(given.Time(), &fallback)
}

// Literal is a JSON string or number as it was written. Ids and amounts use it,
// since a float cannot hold all of them exactly.
type Literal string

// UnmarshalJSON implements [json.Unmarshaler].
func (l *Literal) UnmarshalJSON(data []byte) error {
	first := data[0]
	switch {
	case first == '"' || first == 'n':
		return json.Unmarshal(data, (*string)(l))
	case first == '-' || (first >= '0' && first <= '9'):
		*l = Literal(data)
		return nil
	default:
		return &json.UnmarshalTypeError{Value: string(data), Type: reflect.TypeFor[string]()}
	}
}

// Time returns the literal as an RFC 3339 time, or nil if it is anything else.
func (l Literal) Time() *time.Time {
	at, err := time.Parse(time.RFC3339, string(l))
	if err != nil || at.Year() > lastYear {
		return nil
	}
	return new(domain.Instant(at))
}

// Amount reads a decimal amount as minor units of a currency with so many
// decimal places. One that was not given is zero, and so is a negative one, which is a credit.
func (r *Reader) Amount(field string, amount Literal, places int) int64 {
	unsigned, isNegative := strings.CutPrefix(string(amount), "-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits := whole + (fraction + strings.Repeat("0", places))[:places]
	if strings.Trim(whole+fraction, "0123456789") != "" || len(digits) > 15 {
		r.Problems.Add(field, "Expected an amount, not %q.", domain.CleanLine(string(amount), 60))
		return 0
	}
	if isNegative {
		return 0
	}
	var units int64
	for _, digit := range digits {
		units = units*10 + int64(digit-'0')
	}
	return units
}

// ReadEnvelope decodes an event's payload into target, and requires the event's type.
// eventType points at that field of target, and typeField is its name in JSON.
func ReadEnvelope(event domain.Event, target any, typeField string, eventType *string) error {
	problems := domain.DecodeJSON(event.Payload, target)
	if len(problems) == 0 {
		problems.Required(typeField, *eventType, domain.MaxName)
	}
	return problems.Err()
}

package domain

import (
	"slices"
	"strings"
	"unicode"
)

// ErrCustomerErased refuses an action on a customer who has been erased.
var ErrCustomerErased = Refuse(KindConflict, "This customer has been erased.").WithCode("CUSTOMER_ERASED")

// ErasedIdentifiers holds the values that identify an erased customer. They are kept only
// until every copy of the customer's data has been cleared.
type ErasedIdentifiers struct {
	BusinessID string
	// IDs holds ours and the providers'.
	IDs       []string
	Addresses []string
	Name      string
}

// namePrefix marks the name among stored traces. No id or address starts with it.
const namePrefix = "\t"

// ParseErasedIdentifiers reads what [ErasedIdentifiers.String] wrote.
func ParseErasedIdentifiers(businessID, stored string) ErasedIdentifiers {
	t := ErasedIdentifiers{BusinessID: businessID}
	for line := range strings.SplitSeq(stored, "\n") {
		if name, isName := strings.CutPrefix(line, namePrefix); isName {
			t.Name = name
		} else if strings.Contains(line, "@") {
			t.Addresses = append(t.Addresses, line)
		} else {
			t.IDs = append(t.IDs, line)
		}
	}
	return t
}

// String is the form in which traces are stored.
func (t ErasedIdentifiers) String() string {
	return strings.Join(slices.Concat(t.IDs, t.Addresses, []string{namePrefix + t.Name}), "\n")
}

// HasAddress reports whether an address was theirs, in any letter case.
func (t ErasedIdentifiers) HasAddress(address string) bool {
	return slices.ContainsFunc(t.Addresses, func(own string) bool { return EmailKey(own) == EmailKey(address) })
}

// In reports whether a text has the words of an address or of the name.
func (t ErasedIdentifiers) In(text string) bool {
	if text == "" {
		return false
	}
	text = spacedWords(text)
	return slices.ContainsFunc(append([]string{t.Name}, t.Addresses...), func(trace string) bool {
		words := spacedWords(trace)
		return strings.TrimSpace(words) != "" && strings.Contains(text, words)
	})
}

func spacedWords(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return " " + strings.Join(words, " ") + " "
}

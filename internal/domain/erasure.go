package domain

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
)

// ErrCustomerErased refuses an action on a customer who has been erased.
var ErrCustomerErased = Refuse(KindConflict, "This customer has been erased.").WithCode("CUSTOMER_ERASED")

// ErasedIdentifiers holds the values that identify an erased customer. They are kept only
// until every copy of the customer's data has been cleared.
type ErasedIdentifiers struct {
	BusinessID string
	// IDs holds the customer's ids here and at the providers.
	IDs       []string
	Addresses []string
	Name      string
}

// namePrefix marks the name's line in the stored form. No id or address starts with it.
const namePrefix = "\t"

// ParseErasedIdentifiers reads what [ErasedIdentifiers.String] wrote.
func ParseErasedIdentifiers(businessID, stored string) ErasedIdentifiers {
	e := ErasedIdentifiers{BusinessID: businessID}
	for line := range strings.SplitSeq(stored, "\n") {
		if name, isName := strings.CutPrefix(line, namePrefix); isName {
			e.Name = name
		} else if strings.Contains(line, "@") {
			e.Addresses = append(e.Addresses, line)
		} else {
			e.IDs = append(e.IDs, line)
		}
	}
	return e
}

// String returns the stored form: one identifier on each line.
func (e ErasedIdentifiers) String() string {
	return strings.Join(slices.Concat(e.IDs, e.Addresses, []string{namePrefix + e.Name}), "\n")
}

// HasAddress reports whether the customer had an address, in any spelling.
func (e ErasedIdentifiers) HasAddress(address string) bool {
	return slices.ContainsFunc(e.Addresses, func(own string) bool { return EmailKey(own) == EmailKey(address) })
}

// PayloadTexts returns the ids and addresses as they can stand between the quotes of a JSON
// string. Some providers escape every character that is not ASCII.
func (e ErasedIdentifiers) PayloadTexts() []string {
	texts := slices.Concat(e.IDs, e.Addresses)
	for _, address := range e.Addresses {
		escaped := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(address)
		var ascii []byte
		for _, unit := range utf16.Encode([]rune(escaped)) {
			if unit <= unicode.MaxASCII {
				ascii = append(ascii, byte(unit))
			} else {
				ascii = fmt.Appendf(ascii, `\u%04x`, unit)
			}
		}
		texts = append(texts, escaped, string(ascii))
	}
	return distinct(texts)
}

// In reports whether text contains the customer's name or one of their addresses. It
// compares whole words, and ignores letter case and punctuation.
func (e ErasedIdentifiers) In(text string) bool {
	if text == "" {
		return false
	}
	text = spacedWords(text)
	return slices.ContainsFunc(append([]string{e.Name}, e.Addresses...), func(identifier string) bool {
		words := spacedWords(identifier)
		return strings.TrimSpace(words) != "" && strings.Contains(text, words)
	})
}

func spacedWords(text string) string {
	isSeparator := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	words := strings.FieldsFunc(strings.ToLower(text), isSeparator)
	return " " + strings.Join(words, " ") + " "
}

package words

import "github.com/grantline/grantline/internal/domain"

// Trouble is the former name of AlertTitle.
//
// Deprecated: Use [AlertTitle].
func Trouble(t domain.Alert) string {
	return AlertTitle(t)
}

// TroubleMeaning is the former name of AlertMeaning.
//
// Deprecated: Use [AlertMeaning].
func TroubleMeaning(kind domain.AlertKind) string {
	return AlertMeaning(kind)
}

package words

import (
	"strings"

	"golang.org/x/text/unicode/bidi"
)

// Isolate prepares a user's text for use inside one of our sentences, as the element bdi does in
// HTML. Otherwise a Latin word in Arabic or Hebrew text would swap the text's halves. Text with no
// right-to-left letter is returned as it is.
func Isolate(text string) string {
	if !strings.ContainsFunc(text, isRightToLeft) {
		return text
	}
	const firstStrongIsolate, popIsolate = "\u2068", "\u2069"
	return firstStrongIsolate + text + popIsolate
}

// Quote puts a user's text in quotation marks, isolated as by [Isolate].
func Quote(text string) string { return "“" + Isolate(text) + "”" }

func isRightToLeft(r rune) bool {
	properties, _ := bidi.LookupRune(r)
	return properties.Class() == bidi.R || properties.Class() == bidi.AL
}

package domain_test

import (
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

func TestALinkKeepsTheProvidersLatestAddress(t *testing.T) {
	type said struct {
		address  string
		minute   int64
		evidence domain.AddressEvidence
	}
	const none, weak, strong = domain.EvidenceNone, domain.EvidenceWeak, domain.EvidenceStrong
	for name, test := range map[string]struct {
		after []said
		want  string
	}{
		"a change":                         {[]said{{"b@x", 5, strong}}, "b@x"},
		"a change in the same second":      {[]said{{"b@x", 1, strong}, {"a@x", 1, strong}}, "b@x"},
		"a late sale":                      {[]said{{"b@x", 5, strong}, {"a@x", 3, strong}}, "b@x"},
		"two changes in reverse":           {[]said{{"c@x", 9, strong}, {"b@x", 5, strong}}, "c@x"},
		"a change back":                    {[]said{{"b@x", 5, strong}, {"a@x", 9, strong}}, "a@x"},
		"a change back, in reverse":        {[]said{{"a@x", 9, strong}, {"b@x", 5, strong}}, "a@x"},
		"a renewal with a new address":     {[]said{{"b@x", 5, weak}}, "b@x"},
		"a later renewal with the old one": {[]said{{"b@x", 5, strong}, {"a@x", 9, weak}}, "b@x"},
		"that renewal first":               {[]said{{"a@x", 9, weak}, {"b@x", 5, strong}}, "b@x"},
		"a refund":                         {[]said{{"b@x", 5, none}}, "a@x"},
	} {
		var link domain.CustomerLink
		for _, s := range append([]said{{"a@x", 1, strong}}, test.after...) {
			link.NoteAddress(s.address, time.Unix(60*s.minute, 0), s.evidence)
		}
		if link.Email != test.want {
			t.Errorf("%s leaves %s, want %s", name, link.Email, test.want)
		}
	}
}

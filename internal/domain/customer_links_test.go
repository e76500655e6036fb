package domain_test

import (
	"math/rand/v2"
	"slices"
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

func TestALinksAddressDoesNotDependOnTheOrderOrRepetitionOfEvents(t *testing.T) {
	type said struct {
		address  string
		at       time.Time
		evidence domain.AddressEvidence
	}
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 0))
		var events []said
		// In order, an address is taken if the evidence is strong or the address is new.
		var want string
		known := map[string]bool{}
		for minute := range 1 + random.Int64N(8) {
			address := []string{"a@x", "b@x", "c@x", "d@x"}[random.IntN(4)]
			evidence := domain.AddressEvidence(random.IntN(3))
			events = append(events, said{address, time.Unix(60*minute, 0), evidence})
			if evidence == domain.EvidenceStrong || (evidence == domain.EvidenceWeak && !known[address]) {
				want = address
				known[address] = true
			}
		}
		for range 5 {
			arrivals := slices.Concat(events, events[random.IntN(len(events)):])
			random.Shuffle(len(arrivals), func(i, j int) { arrivals[i], arrivals[j] = arrivals[j], arrivals[i] })
			var link domain.CustomerLink
			for _, event := range arrivals {
				link.NoteAddress(event.address, event.at, event.evidence)
			}
			if link.Email != want {
				t.Fatalf("seed %d: %v leaves %q, want %q", seed, arrivals, link.Email, want)
			}
		}
	}
}

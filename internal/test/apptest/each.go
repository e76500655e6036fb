package apptest

import (
	"maps"
	"slices"
	"testing"
)

// RunEach runs subtests one after another on this service, each in a business
// of its own. That is much quicker than a service for each.
func (s *Server) RunEach(t *testing.T, tests map[string]func(*testing.T, *Env)) {
	for _, name := range slices.Sorted(maps.Keys(tests)) {
		t.Run(name, func(sub *testing.T) {
			s.T = sub
			defer func() { s.T = t }()
			tests[name](sub, s.NewBusiness("Sample "+name))
		})
	}
}

package v1_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

func TestTheWholeTransitionTable(t *testing.T) {
	// Time passing and spending the last use are the two ways to expire.
	moves := []string{"suspend", "revoke", "reactivate", "usage", "time"}
	table := map[string][]string{
		"pending":   {"409", "revoked", "active", "409", "pending"},
		"active":    {"suspended", "revoked", "409", "expired", "expired"},
		"suspended": {"409", "revoked", "active", "409", "suspended"},
		"expired":   {"409", "409", "active", "409", "expired"},
		"revoked":   {"409", "409", "409", "409", "revoked"},
	}
	into := map[string]string{"suspended": "/suspend", "expired": "/usage", "revoked": "/revoke"}

	tests := map[string]func(*testing.T, shop){}
	for from, outcomes := range table {
		for i, move := range moves {
			tests[from+" "+move] = func(t *testing.T, s shop) {
				fields := object{"usage_limit": 1, "expires_at": s.Now().Add(time.Hour)}
				if from == "pending" {
					fields["status"] = from
				}
				at, want := s.give(fields), outcomes[i]
				if into[from] != "" {
					s.Call("POST", at+into[from], nil).Want(200).WantValues("data.status", strconv.Quote(from))
				}
				switch {
				case move == "time":
					s.Advance(time.Hour)
				case want == "409":
					s.Call("POST", at+"/"+move, nil).Want(409).WantValues("error.code", `"INVALID_STATUS_TRANSITION"`).
						WantText(from)
					want = from
				default:
					s.Call("POST", at+"/"+move, nil).Want(200).WantValues("data.status", strconv.Quote(want))
				}

				s.Call("GET", at, nil).WantValues("data.status", strconv.Quote(want))
				s.Call("GET", "/v1/entitlements?status="+strings.ToUpper(want), nil).
					WantValues("data.#.status", `["`+want+`"]`)
				s.check(s.product).WantValues("data.entitled", strconv.FormatBool(want == "active"))
				if held := s.Grants(); (len(held) == 1 &&
					held[0].Key.Status == domain.KeyActive) != (want == "active") {
					t.Errorf("the access is %s, and its grants are %+v", want, held)
				}
			}
		}
	}
	inShops(t, tests)
}

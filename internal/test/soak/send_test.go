//go:build slow

package soak

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
)

var client = &http.Client{Timeout: 2 * time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: senders}}

// try makes one request. Its status is 0 when there is no whole answer.
func (r *run) try(method, url string, body []byte, header http.Header) (int, string) {
	request, err := http.NewRequestWithContext(r.t.Context(), method, url, bytes.NewReader(body))
	if err != nil {
		return 0, err.Error()
	}
	request.Header = header
	response, err := client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(answer)
}

func (r *run) withKey() http.Header { return http.Header{"Authorization": {"Bearer " + r.apiKey}} }

// insist sends to either copy until one answers, as a provider would, and never again after that.
func (r *run) insist(method, path string, body []byte, header func() http.Header, accepted ...int) {
	for deadline := time.Now().Add(waitLimit); r.t.Context().Err() == nil; time.Sleep(100 * time.Millisecond) {
		status, answer := r.try(method, r.instances[rand.IntN(len(r.instances))].url+path, body, header())
		if status == http.StatusOK || slices.Contains(accepted, status) {
			return
		}
		if (status != 0 && status != http.StatusServiceUnavailable) || time.Now().After(deadline) {
			r.t.Errorf("%s %s %s answered %d: %s", method, path, body, status, answer)
			return
		}
		r.retries.Add(1)
	}
}

func (r *run) perform(s step) {
	if s.action != "" {
		r.act(s)
		return
	}
	if s.atStripe {
		hook := s.stripeEvent(s.fact, r.productIDs)
		_, body := hook.Sign(hooksim.Secret, time.Now())
		r.insist(http.MethodPost, r.stripeHookPath, body, func() http.Header {
			header, _ := hook.Sign(hooksim.Secret, time.Now())
			return header
		})
		return
	}
	body, _ := json.Marshal(s.event(s.fact, r.productIDs))
	if !s.viaHook {
		r.insist(http.MethodPost, "/events", body, r.withKey)
		return
	}
	r.insist(http.MethodPost, r.hookPath, body, func() http.Header {
		id, now := s.eventID(s.fact), time.Now()
		signer, _ := standardwebhooks.NewWebhook(apptest.DodoSecret)
		signature, _ := signer.Sign(id, now, body)
		return http.Header{
			"Webhook-Id": {id}, "Webhook-Timestamp": {fmt.Sprint(now.Unix())}, "Webhook-Signature": {signature},
		}
	})
}

// act does what the merchant wants to a purchase's handbook, if there is one by now.
func (r *run) act(s step) {
	var grantID, entitlementID, accessID string
	err := r.db.QueryRow(r.t.Context(), `
		SELECT g.id, g.entitlement_id, g.access_id FROM purchases p JOIN grants g ON (g.business_id, g.purchase_id) = (p.business_id, p.id)
		WHERE p.business_id = (SELECT id FROM businesses WHERE mode = 'live') AND p.external_id = $1 AND g.type = 'digital_files'`,
		s.id).Scan(&grantID, &entitlementID, &accessID)
	if err != nil {
		return
	}
	r.actions.Add(1)
	// A conflict means that it is so already.
	if s.action == end {
		r.insist(http.MethodPost, "/v1/entitlements/"+accessID+"/revoke", []byte(`{"reason": "Sample reason"}`),
			r.withKey, http.StatusConflict)
		s.ended = true
		return
	}
	r.insist(http.MethodDelete, "/entitlements/"+entitlementID+"/grants/"+grantID, nil, r.withKey)
	s.withheld = s.action == withhold
	if !s.withheld {
		r.insist(http.MethodPost, "/grants/"+grantID+"/restore", nil, r.withKey, http.StatusConflict)
	}
}

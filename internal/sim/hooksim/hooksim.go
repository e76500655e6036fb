// Package hooksim writes and signs webhooks as the payment providers do, with
// the fields that are read of them. It shares no code with their verifiers.
package hooksim

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// Secret is a signing secret that suits every provider.
const Secret = "whsec_c2FtcGxlLXNlY3JldC1mb3ItdGVzdHM="

// Object is an object in a payload.
type Object = map[string]any

// Hook is one event, which may be delivered any number of times.
type Hook struct {
	Provider domain.Provider
	ID, Type string
	At       time.Time
	// Body goes as it is if it is a string, and otherwise as JSON.
	Body any
}

// New wraps an event's subject in the provider's envelope, under a new id.
func New(provider domain.Provider, kind string, at time.Time, data Object) Hook {
	h := Hook{Provider: provider, ID: "evt_" + rand.Text(), Type: kind, At: at}
	switch provider {
	case domain.ProviderStripe:
		h.Body = Object{
			"id":       h.ID,
			"object":   "event",
			"type":     kind,
			"created":  at.Unix(),
			"livemode": true,
			"data":     Object{"object": data},
		}
	case domain.ProviderShopify:
		h.Body = data
	case domain.ProviderPaddle:
		h.Body = Object{"event_id": h.ID, "event_type": kind, "occurred_at": at, "data": data}
	case domain.ProviderLemonSqueezy:
		data["updated_at"] = at
		family, _, _ := strings.Cut(kind, "_")
		h.Body = Object{
			"meta": Object{"event_name": kind},
			"data": Object{"type": family + "s", "id": data["id"], "attributes": data},
		}
	default:
		h.Body = Object{"type": kind, "timestamp": at, "data": data}
	}
	return h
}

// Sign returns the headers and body of the webhook, as sent at now.
func (h Hook) Sign(secret string, now time.Time) (http.Header, []byte) {
	body, err := json.Marshal(h.Body)
	if err != nil {
		panic(err)
	}
	if text, ok := h.Body.(string); ok {
		body = []byte(text)
	}
	key := []byte(secret)
	unix := fmt.Sprint(now.Unix())
	mac := func(prefix string) []byte {
		sum := hmac.New(sha256.New, key)
		sum.Write(append([]byte(prefix), body...))
		return sum.Sum(nil)
	}

	header := http.Header{"Content-Type": {"application/json"}}
	switch h.Provider {
	case domain.ProviderStripe:
		header.Set("Stripe-Signature", fmt.Sprintf("t=%s,v1=%x", unix, mac(unix+".")))
	case domain.ProviderShopify:
		header.Set("X-Shopify-Hmac-Sha256", base64.StdEncoding.EncodeToString(mac("")))
		header.Set("X-Shopify-Topic", h.Type)
		header.Set("X-Shopify-Webhook-Id", h.ID)
		header.Set("X-Shopify-Triggered-At", h.At.Format(time.RFC3339Nano))
	case domain.ProviderPaddle:
		header.Set("Paddle-Signature", fmt.Sprintf("ts=%s;h1=%x", unix, mac(unix+":")))
	case domain.ProviderLemonSqueezy:
		header.Set("X-Signature", hex.EncodeToString(mac("")))
	default:
		key, _ = base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
		header.Set("webhook-id", h.ID)
		header.Set("webhook-timestamp", unix)
		header.Set("webhook-signature", "v1,"+base64.StdEncoding.EncodeToString(mac(h.ID+"."+unix+".")))
	}
	return header, body
}

package provider

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"
	"time"
)

// Tolerance is how old or early a signed time may be, unless a provider says otherwise.
const Tolerance = 5 * time.Minute

// MAC is the HMAC-SHA256 of a prefix and a body.
func MAC(secret, prefix string, body []byte) []byte {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(prefix))
	mac.Write(body)
	return mac.Sum(nil)
}

// MatchesHex compares a signature in hex with a MAC, in constant time.
func MatchesHex(signature string, mac []byte) bool {
	given, err := hex.DecodeString(strings.TrimSpace(signature))
	return err == nil && hmac.Equal(given, mac)
}

// Fresh reports whether a Unix time is within tolerance of now, either way.
func Fresh(unix string, now time.Time, tolerance time.Duration) bool {
	seconds, err := strconv.ParseInt(unix, 10, 64)
	return err == nil && seconds >= now.Add(-tolerance).Unix() && seconds <= now.Add(tolerance).Unix()
}

// TimedHeader is a signature header of name=value pairs: one time, and any
// number of signatures in hex, of which one must match.
type TimedHeader struct {
	Name, Separator, TimeKey, SignatureKey string
	// TimeSeparator is the separator between the time and the body in the signed text.
	TimeSeparator string
}

// Verify checks a webhook's signature header.
func (h TimedHeader) Verify(secret string, webhook Webhook, tolerance time.Duration) bool {
	var sentAt string
	var signatures []string
	for pair := range strings.SplitSeq(webhook.Header.Get(h.Name), h.Separator) {
		key, value, _ := strings.Cut(strings.TrimSpace(pair), "=")
		switch key {
		case h.TimeKey:
			sentAt = value
		case h.SignatureKey:
			signatures = append(signatures, value)
		}
	}
	if !Fresh(sentAt, webhook.ReceivedAt, tolerance) {
		return false
	}
	mac := MAC(secret, sentAt+h.TimeSeparator, webhook.Body)
	for _, signature := range signatures {
		if MatchesHex(signature, mac) {
			return true
		}
	}
	return false
}

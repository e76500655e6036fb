package integration

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

const (
	callTimeout = 15 * time.Second
	maxAnswer   = 32 << 20
)

// Request is a call to a platform's API.
type Request struct {
	Method, URL string
	Header      map[string]string
	// Body goes as it is if it is bytes, and otherwise as JSON.
	Body any
	// Timeout replaces the usual one, for a long poll.
	Timeout time.Duration
}

// Response is a reply of any status, read to its end.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
}

// ErrNoAnswer is a call that may or may not have taken effect.
var ErrNoAnswer = errors.New("no answer")

// Call makes a request. Its errors never quote the URL, which can hold a token.
func Call(ctx context.Context, r Request) (Response, error) {
	if r.Timeout == 0 {
		r.Timeout = callTimeout
	}
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()

	body, isRaw := r.Body.([]byte)
	if !isRaw && r.Body != nil {
		var err error
		if body, err = json.Marshal(r.Body); err != nil {
			return Response{}, fmt.Errorf("encode the request: %w", err)
		}
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, bytes.NewReader(body))
	if err != nil {
		return Response{}, errors.New("the request's URL is malformed")
	}
	if r.Body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	for name, value := range r.Header {
		request.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	if err == nil {
		defer func() { _ = response.Body.Close() }()
		body, err = io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	}
	if err != nil {
		if failure, ok := errors.AsType[*url.Error](err); ok {
			err = failure.Err
		}
		return Response{}, fmt.Errorf("%w from %s: %w", ErrNoAnswer, request.URL.Host, err)
	}
	return Response{Status: response.StatusCode, Header: response.Header, Body: body}, nil
}

// OK reports whether the status is one of success.
func (a Response) OK() bool { return a.Status/100 == 2 }

// Decode reads a JSON body into target, unless that is nil or there is no content.
func (a Response) Decode(target any) error {
	if target == nil || a.Status == http.StatusNoContent {
		return nil
	}
	if err := json.Unmarshal(a.Body, target); err != nil {
		return fmt.Errorf("read the platform's answer: %w", err)
	}
	return nil
}

// Seconds reads a header that holds a number of seconds, or returns 0.
func (a Response) Seconds(header string) time.Duration {
	seconds, _ := strconv.ParseFloat(a.Header.Get(header), 64)
	return time.Duration(seconds * float64(time.Second))
}

// Pacer keeps this copy's calls under a platform's published rate, for each
// key. A platform's own word, a 429, is honoured across copies.
type Pacer struct {
	PerSecond float64
	Burst     int
	Now       func() time.Time

	mu    sync.Mutex
	paces map[string]*pace
}

type pace struct {
	*rate.Limiter
	heldUntil time.Time
}

func (p *Pacer) of(key string) *pace {
	if p.paces[key] == nil {
		for other, idle := range p.paces {
			if idle.TokensAt(p.Now()) >= float64(p.Burst) && p.Now().After(idle.heldUntil) {
				delete(p.paces, other)
			}
		}
		if p.paces == nil {
			p.paces = map[string]*pace{}
		}
		p.paces[key] = &pace{Limiter: rate.NewLimiter(rate.Limit(p.PerSecond), p.Burst)}
	}
	return p.paces[key]
}

// Hold keeps a key's calls back for a while, as when its bucket is empty.
func (p *Pacer) Hold(key string, wait time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.of(key).heldUntil = p.Now().Add(wait)
}

// Wait returns when a call may be made. A long wait becomes a [Failure], to free the worker.
func (p *Pacer) Wait(ctx context.Context, key string) error {
	p.mu.Lock()
	pace, now := p.of(key), p.Now()
	turn := pace.ReserveN(now, 1)
	wait := max(pace.heldUntil.Sub(now), turn.DelayFrom(now))
	p.mu.Unlock()
	if wait > 5*time.Second {
		turn.CancelAt(now)
		return &Failure{Code: "rate_limited", Message: "The platform’s rate limit is used up for now.", RetryAfter: wait}
	}
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

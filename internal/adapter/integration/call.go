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
	"time"
)

const (
	callTimeout     = 15 * time.Second
	maxResponseSize = 32 << 20
)

// Request is a call to a platform's API.
type Request struct {
	Method, URL string
	Header      map[string]string
	// Body is sent as it is if it is a []byte, and otherwise as JSON.
	Body any
	// Timeout replaces the usual one, for a long poll.
	Timeout time.Duration
}

// Response is an HTTP response of any status, with its whole body.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
}

// ErrNoResponse means that a call got no response, so it may or may not have taken effect.
var ErrNoResponse = errors.New("no answer")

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
		body, err = json.Marshal(r.Body)
		if err != nil {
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
		body, err = io.ReadAll(io.LimitReader(response.Body, maxResponseSize))
	}
	if err != nil {
		if failure, ok := errors.AsType[*url.Error](err); ok {
			err = failure.Err
		}
		return Response{}, fmt.Errorf("%w from %s: %w", ErrNoResponse, request.URL.Host, err)
	}
	return Response{Status: response.StatusCode, Header: response.Header, Body: body}, nil
}

// OK reports whether the status is one of success.
func (r Response) OK() bool { return r.Status/100 == 2 }

// Decode reads a JSON body into target, unless that is nil or there is no content.
func (r Response) Decode(target any) error {
	if target == nil || r.Status == http.StatusNoContent {
		return nil
	}
	if err := json.Unmarshal(r.Body, target); err != nil {
		return fmt.Errorf("read the platform's answer: %w", err)
	}
	return nil
}

// Seconds reads a header that holds a number of seconds, or returns 0.
func (r Response) Seconds(header string) time.Duration {
	seconds, _ := strconv.ParseFloat(r.Header.Get(header), 64)
	return time.Duration(seconds * float64(time.Second))
}

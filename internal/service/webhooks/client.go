package webhooks

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

const (
	// attemptTimeout is how long a receiver has to respond.
	attemptTimeout = 15 * time.Second
	// maxStoredResponse is how much of a response is read and stored, in bytes.
	maxStoredResponse = 1000

	privateHint = "Webhooks go only to public addresses, unless GRANTLINE_ALLOW_PRIVATE_WEBHOOKS is set."
)

var errPrivate = errors.New("the address is not public")

// Client posts to endpoints. It follows no redirect and uses no proxy. It checks the
// address that is really dialled, so no DNS record can point it at a private network.
type Client struct {
	allowPrivate bool
	http         *http.Client
}

// NewClient returns a client. allowPrivate lets it reach loopback and private networks.
func NewClient(allowPrivate bool) *Client {
	dialer := &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
		if target, err := netip.ParseAddrPort(address); !allowPrivate && (err != nil || !isPublic(target.Addr())) {
			return errPrivate
		}
		return nil
	}}
	return &Client{allowPrivate: allowPrivate, http: &http.Client{
		Timeout:       attemptTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext: dialer.DialContext, ForceAttemptHTTP2: true, DisableCompression: true,
			MaxIdleConnsPerHost: maxInFlight, IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: 64 << 10,
		},
	}}
}

// checkURL refuses an address that is clearly private. A host name is checked at each attempt.
func (c *Client) checkURL(problems *domain.Problems, link string) {
	if link == "" {
		problems.Add("url", "This is required.")
	}
	problems.WebURL("url", link)
	parsed, err := url.Parse(link)
	if err != nil {
		return
	}
	if parsed.User != nil {
		problems.Add("url", "Put the credentials in an Authorization header, where they are kept encrypted.")
	}
	host := "." + strings.TrimSuffix(strings.ToLower(parsed.Hostname()), ".")
	address, err := netip.ParseAddr(host[1:])
	private := strings.HasSuffix(host, ".localhost") || (err == nil && !isPublic(address))
	if private && !c.allowPrivate {
		problems.Add("url", "This is a private address. %s", privateHint)
	}
}

// post makes one attempt. A failure is described in the attempt's Error.
func (c *Client) post(
	ctx context.Context, link string, header http.Header, body []byte,
) (attempt domain.WebhookAttempt) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, link, bytes.NewReader(body))
	if err != nil {
		return domain.WebhookAttempt{Error: describeError(err)}
	}
	request.Header = header
	response, err := c.http.Do(request)
	if err != nil {
		return domain.WebhookAttempt{Error: describeError(err)}
	}
	defer func() { _ = response.Body.Close() }()
	// The status decides the result, even if the body cannot be read.
	start, _ := io.ReadAll(io.LimitReader(response.Body, maxStoredResponse))
	attempt.StatusCode = int32(response.StatusCode)
	attempt.Response = domain.CleanLine(string(start), maxStoredResponse)
	switch response.StatusCode / 100 {
	case 2:
	case 3:
		attempt.Error = "The endpoint answered with a redirect, which is never followed. Give the final URL."
	default:
		attempt.Error = fmt.Sprintf("The endpoint answered %d. Only 2xx counts as delivered.", response.StatusCode)
	}
	return attempt
}

// describeError leaves out the URL, which may hold a token.
func describeError(err error) string {
	failure, wrapped := errors.AsType[*url.Error](err)
	switch {
	case errors.Is(err, errPrivate):
		return "The host leads to a private address. " + privateHint
	case wrapped && failure.Timeout():
		return fmt.Sprintf("No answer came within %.0f seconds.", attemptTimeout.Seconds())
	case wrapped:
		err = failure.Err
	}
	return domain.CleanLine("The endpoint could not be reached: "+err.Error()+".", domain.MaxDescription)
}

var (
	nat64 = netip.MustParsePrefix("64:ff9b::/96")
	// publicIPv6 is the range that is allocated for the internet.
	publicIPv6 = netip.MustParsePrefix("2000::/3")
	// special holds the ranges that are not public although package netip calls them global.
	special = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),
		netip.MustParsePrefix("100.64.0.0/10"),
		netip.MustParsePrefix("192.0.0.0/24"),
		netip.MustParsePrefix("192.0.2.0/24"),
		netip.MustParsePrefix("198.18.0.0/15"),
		netip.MustParsePrefix("198.51.100.0/24"),
		netip.MustParsePrefix("203.0.113.0/24"), netip.MustParsePrefix("240.0.0.0/4"),
		// Azure's host agent.
		netip.MustParsePrefix("168.63.129.16/32"),
		// Teredo and 6to4 tunnel to an IPv4 address of the sender's choosing.
		netip.MustParsePrefix("2001::/23"), netip.MustParsePrefix("2002::/16"), netip.MustParsePrefix("2001:db8::/32"),
	}
)

func isPublic(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	if nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	return address.IsGlobalUnicast() && !address.IsPrivate() && (address.Is4() || publicIPv6.Contains(address)) &&
		!slices.ContainsFunc(special, func(p netip.Prefix) bool { return p.Contains(address) })
}

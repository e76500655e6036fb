package oauth

import (
	"context"
	"net/url"

	"github.com/grantline/grantline/internal/domain"
)

// Claim is the former name of Consume.
//
// Deprecated: Use [Flows.Consume].
func (f *Flows) Claim(ctx context.Context, consent domain.Consent, browser string, query url.Values) error {
	return f.Consume(ctx, consent, browser, query)
}

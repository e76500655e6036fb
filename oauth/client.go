package oauth

import "github.com/grantline/grantline/internal/infra/oauthclient"

// The types that [Flows] takes and returns. They are declared in package
// oauthclient, so that an adapter can use them without importing the database.
type (
	// App is the OAuth settings for one consent screen of a platform.
	App = oauthclient.Client
	// Token is the access token and refresh token from a consent.
	Token = oauthclient.Token
	// Reply is a token with the other fields that came with it.
	Reply = oauthclient.Reply
)

// The errors for a token endpoint's refusals. Any other error is worth a retry.
var (
	// ErrGrantRefused means that the code or refresh token is not valid.
	ErrGrantRefused = oauthclient.ErrGrantRefused
	// ErrAppRefused means that the app's own credentials or callback URL are wrong.
	ErrAppRefused = oauthclient.ErrAppRefused
)

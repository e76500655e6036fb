package integration

import (
	"context"
	"encoding/json"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// NameResolver is a platform that can look up the names of the ids in its settings.
type NameResolver interface {
	// ResolveNames returns the present name of each id in an entitlement's settings.
	ResolveNames(ctx context.Context, app *App, config json.RawMessage) (map[string]string, error)
}

// CustomerOAuth is a platform whose customers link an account by OAuth.
type CustomerOAuth interface {
	// ConsentClient returns the OAuth settings of the customer's consent screen.
	ConsentClient(app *App) oauthclient.Client
	// IdentifyAccount returns the account that consented. Its token is stored only if the result includes it.
	IdentifyAccount(ctx context.Context, app *App, reply oauthclient.Reply) (Account, error)
}

// ConfigValidator is a platform whose API must be asked whether settings can ever work.
type ConfigValidator interface {
	// ValidateConfig returns the problems that no change of permissions would fix. The
	// others are warnings of [Platform.Pick].
	ValidateConfig(ctx context.Context, app *App, config json.RawMessage) (domain.Problems, error)
}

// MemberLister is a platform that can list a target's members in bulk.
type MemberLister interface {
	// ListMembers makes at most the given number of calls. An account that the
	// result does not accept is then checked with [Platform.Verify].
	ListMembers(ctx context.Context, app *App, target string, calls int) (HasAccess, error)
}

// HasAccess reports whether a member list shows an account with the access that config describes.
type HasAccess func(accountID string, config json.RawMessage) bool

// InvitationLister is a [MemberLister] that can also list a target's invitations in bulk.
type InvitationLister interface {
	// ListInvitations returns PresenceInvited or PresenceLapsed for each invited account, by its id.
	// It makes at most the given number of calls, so it may leave accounts out. With an error it
	// returns those that it has read.
	ListInvitations(ctx context.Context, app *App, target string, calls int) (map[string]domain.Presence, error)
}

// LossReporter is a platform that can deliver a grant with parts missing.
type LossReporter interface {
	// Losses tells the merchant what is missing from the delivery that a receipt records. It makes no outside call.
	Losses(receipt json.RawMessage) []string
}

// Linker is an integration that delivers a link of ours, which redirects to the integration's own link.
type Linker interface {
	// Link is where these settings lead, or "" if they deliver some other way.
	Link(config json.RawMessage) string
}

// AppInspector is a platform whose app can lack something that deliveries do not need.
type AppInspector interface {
	// AppWarnings tells the merchant what the app lacks, and how to get it.
	AppWarnings(ctx context.Context, app *App) ([]string, error)
}

// URLUpgrader is a platform for which an earlier release stored a [Result.URL] that does not work.
type URLUpgrader interface {
	// UpgradeURL returns the working form of a stored URL. It makes no outside call.
	UpgradeURL(stored string) string
}

// Installer is a platform where the merchant proves control by OAuth.
type Installer interface {
	// InstallClient returns the OAuth settings of the merchant's consent screen.
	InstallClient(app *App) oauthclient.Client
	// InstalledPlaces returns the places that the consent proves the merchant to control.
	InstalledPlaces(ctx context.Context, app *App, reply oauthclient.Reply) ([]Place, error)
}

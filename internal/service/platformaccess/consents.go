package platformaccess

import (
	"context"
	"errors"
	"net/url"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/oauth"
	"github.com/grantline/grantline/store"
)

// The errors of a customer's consent, in addition to those of package oauth.
var (
	ErrRevoked = errors.New("the grant is revoked")
	// ErrOtherAccount means that a link from an e-mail tried to replace a linked account, which needs a sign-in.
	ErrOtherAccount = errors.New("another account is already linked")
	// ErrEnoughCopies means that the grant has reached [maxCopiesPerDay].
	ErrEnoughCopies = errors.New("the grant has had enough copies for today")
	// ErrUnavailable is the platform's or the merchant's fault, and not the customer's.
	ErrUnavailable = errors.New("the platform cannot be used just now")
)

// maxCopiesPerDay limits the consents of a grant where each one makes a copy. All
// customers share the merchant's rate limit, which one of them could otherwise use up.
const maxCopiesPerDay = 5

func copyQuota(grant domain.Grant) string { return "copies " + grant.ID }

func (c *ConnectionDetails) checkCopyLimit(ctx context.Context, grant domain.Grant) error {
	if !c.Platform.Describe().ConsentPerGrant {
		return nil
	}
	made, err := c.App.Uses(ctx, copyQuota(grant))
	if err == nil && len(made) >= maxCopiesPerDay {
		return ErrEnoughCopies
	}
	return err
}

// BeginInstall returns the URL of the consent screen on which a merchant proves control of a place.
func (s *Service) BeginInstall(
	ctx context.Context, caller domain.Caller, kind domain.IntegrationType, browser string,
) (string, error) {
	conn, err := s.Connection(ctx, caller.BusinessID, kind)
	if err != nil {
		return "", err
	}
	installer, ok := conn.Platform.(integration.Installer)
	if !ok || !conn.Tested {
		return "", domain.Refuse(domain.KindConflict, "Enter the credentials of your %s app first.", conn.label())
	}
	consent := domain.Consent{BusinessID: caller.BusinessID, Type: kind}
	return s.Flows.Begin(ctx, installer.InstallClient(conn.App), browser, consent)
}

// BeginAccept returns the URL of the consent screen for a grant. signedIn lets the
// customer replace an account that is already linked.
func (s *Service) BeginAccept(ctx context.Context, grant domain.Grant, browser string, signedIn bool) (string, error) {
	platform, ok := integration.As[integration.CustomerOAuth](s.Integrations, grant.Type)
	if !ok {
		return "", domain.Refuse(domain.KindConflict, "This needs no account to be connected.")
	}
	conn, err := s.Connection(ctx, grant.BusinessID, grant.Type)
	switch {
	case err != nil:
		return "", err
	case grant.Status == domain.GrantRevoked:
		return "", ErrRevoked
	case !conn.Tested:
		return "", ErrUnavailable
	}
	if err := conn.checkCopyLimit(ctx, grant); err != nil {
		return "", err
	}
	consent := domain.Consent{BusinessID: grant.BusinessID, Type: grant.Type, GrantID: grant.ID, MaySwitch: signedIn}
	return s.Flows.Begin(ctx, platform.ConsentClient(conn.App), browser, consent)
}

// consumeState uses up the state of an OAuth callback, if it belongs to that business.
// ofGrant says whether it must be a customer's consent or a merchant's install.
func (s *Service) consumeState(
	ctx context.Context, businessID string, kind domain.IntegrationType, ofGrant bool, browser string, query url.Values,
) (domain.Consent, *ConnectionDetails, error) {
	consent, err := s.Flows.Peek(ctx, kind, query.Get("state"))
	if err != nil {
		return consent, nil, err
	}
	if consent.BusinessID != businessID || (consent.GrantID != "") != ofGrant {
		return domain.Consent{}, nil, oauth.ErrUnknownState
	}
	if err := s.Flows.Consume(ctx, consent, browser, query); err != nil {
		return consent, nil, err
	}
	conn, err := s.Connection(ctx, businessID, kind)
	return consent, conn, err
}

// FinishInstall handles a merchant's OAuth callback, and adds the places that it proves control of.
func (s *Service) FinishInstall(
	ctx context.Context, caller domain.Caller, kind domain.IntegrationType, browser string, query url.Values,
) error {
	_, conn, err := s.consumeState(ctx, caller.BusinessID, kind, false, browser, query)
	if err != nil {
		return err
	}
	installer, ok := conn.Platform.(integration.Installer)
	if !ok || !conn.Tested {
		return domain.Refuse(domain.KindConflict, "%s was disconnected meanwhile.", conn.label())
	}
	var places []integration.Place
	reply, err := s.Flows.Exchange(ctx, installer.InstallClient(conn.App), query)
	if err == nil {
		places, err = installer.InstalledPlaces(ctx, conn.App, reply)
	}
	if err != nil {
		refused := integration.Fail(integration.Permanent, "code_refused",
			conn.label()+" did not confirm the authorisation.", "Try again.")
		return s.merchantError(ctx, conn, integration.TokenFailure(err, refused))
	}
	return s.addPlaces(ctx, conn, places...)
}

// FinishAccept handles a customer's OAuth callback, and links the account. It returns
// the grant's id even with an error, so that the page can offer to try again.
func (s *Service) FinishAccept(
	ctx context.Context, businessID string, kind domain.IntegrationType, browser string, query url.Values,
) (grantID string, err error) {
	consent, conn, err := s.consumeState(ctx, businessID, kind, true, browser, query)
	if err == nil {
		err = s.accept(ctx, conn, consent, query)
	}
	return consent.GrantID, err
}

func (s *Service) accept(ctx context.Context, conn *ConnectionDetails, consent domain.Consent, query url.Values) error {
	grant, err := s.DB.GetGrant(ctx, consent.BusinessID, consent.GrantID)
	if err != nil {
		return store.OrNotFound(err, "grant")
	}
	platform, ok := conn.Platform.(integration.CustomerOAuth)
	if !ok || grant.At(s.Now()).Status == domain.GrantRevoked {
		return ErrRevoked
	}
	if err := conn.checkCopyLimit(ctx, grant); err != nil {
		return err
	}
	var account integration.Account
	reply, err := s.Flows.Exchange(ctx, platform.ConsentClient(conn.App), query)
	if err == nil {
		account, err = platform.IdentifyAccount(ctx, conn.App, reply)
	}
	if err != nil {
		s.Logger.WarnContext(ctx, "a consent could not be completed",
			"platform", conn.Type, "grant_id", grant.ID, "error", err)
		if errors.Is(err, oauthclient.ErrAppRefused) {
			failure := integration.FailureOf(integration.TokenFailure(err, integration.ErrConsentNeeded))
			return errors.Join(ErrUnavailable, s.recordFailure(ctx, conn, failure))
		}
		return ErrUnavailable
	}
	if err := s.linkAccount(ctx, grant, account, consent.MaySwitch); err != nil {
		return err
	}
	if !conn.Platform.Describe().ConsentPerGrant {
		return nil
	}
	return conn.App.Use(ctx, copyQuota(grant))
}

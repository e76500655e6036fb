package platformaccess

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/oauth"
	"github.com/grantline/grantline/store"
)

// The ways that an accept flow can come to nothing, beside those of package oauth.
var (
	ErrRevoked = errors.New("the grant is revoked")
	// ErrOtherAccount is a mailed link being used to replace a linked account, which takes a sign-in.
	ErrOtherAccount = errors.New("another account is already linked")
	// ErrEnoughCopies is a grant that has had its [copiesADay].
	ErrEnoughCopies = errors.New("the grant has had enough copies for today")
	// ErrUnavailable is the platform's or the merchant's fault, and not the customer's.
	ErrUnavailable = errors.New("the platform cannot be used just now")
)

// copiesADay caps the consents of a grant where each makes a copy. All customers
// share the merchant's rate limit, which one could otherwise use up.
const copiesADay = 5

func copyQuota(grant domain.Grant) string { return "copies " + grant.ID }

func (c *ConnectionDetails) refuseMoreCopies(ctx context.Context, grant domain.Grant) error {
	if !c.Platform.Describe().ConsentPerGrant {
		return nil
	}
	made, err := c.App.Uses(ctx, copyQuota(grant))
	if err == nil && len(made) >= copiesADay {
		return ErrEnoughCopies
	}
	return err
}

// BeginInstall returns the screen on which a merchant proves control of a place.
func (s *Service) BeginInstall(ctx context.Context, caller domain.Caller, kind domain.IntegrationType, browser string) (string, error) {
	conn, err := s.Connection(ctx, caller.BusinessID, kind)
	if err != nil {
		return "", err
	}
	installer, ok := conn.Platform.(integration.Installer)
	if !ok || !conn.Tested {
		return "", domain.Refuse(domain.KindConflict, "Enter the credentials of your %s app first.", conn.label())
	}
	return s.Flows.Begin(ctx, installer.Install(conn.App), browser, domain.Consent{BusinessID: caller.BusinessID, Type: kind})
}

// BeginAccept returns the consent screen for a grant. signedIn lets the
// customer replace an account that is already linked.
func (s *Service) BeginAccept(ctx context.Context, grant domain.Grant, browser string, signedIn bool) (string, error) {
	consenter, ok := integration.As[integration.Consenter](s.Integrations, grant.Type)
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
	if err := conn.refuseMoreCopies(ctx, grant); err != nil {
		return "", err
	}
	consent := domain.Consent{BusinessID: grant.BusinessID, Type: grant.Type, GrantID: grant.ID, MaySwitch: signedIn}
	return s.Flows.Begin(ctx, consenter.Consent(conn.App), browser, consent)
}

// claim uses up the state of a return from a consent screen, if it is that business's and of that sort.
func (s *Service) claim(
	ctx context.Context, businessID string, kind domain.IntegrationType, ofGrant bool, browser string, query url.Values,
) (domain.Consent, *ConnectionDetails, error) {
	consent, err := s.Flows.Peek(ctx, kind, query.Get("state"))
	if err == nil && (consent.BusinessID != businessID || (consent.GrantID != "") != ofGrant) {
		return domain.Consent{}, nil, oauth.ErrUnknownState
	}
	if err == nil {
		err = s.Flows.Consume(ctx, consent, browser, query)
	}
	if err != nil {
		return consent, nil, err
	}
	conn, err := s.Connection(ctx, businessID, kind)
	return consent, conn, err
}

// FinishInstall takes a merchant's return from the consent screen, and adds the places that it proves.
func (s *Service) FinishInstall(ctx context.Context, caller domain.Caller, kind domain.IntegrationType, browser string, query url.Values) error {
	_, conn, err := s.claim(ctx, caller.BusinessID, kind, false, browser, query)
	if err != nil {
		return err
	}
	installer, ok := conn.Platform.(integration.Installer)
	if !ok || !conn.Tested {
		return domain.Refuse(domain.KindConflict, "%s was disconnected meanwhile.", conn.label())
	}
	var places []integration.Place
	reply, err := s.Flows.Exchange(ctx, installer.Install(conn.App), query)
	if err == nil {
		places, err = installer.Installed(ctx, conn.App, reply)
	}
	if err != nil {
		refused := integration.Fail(integration.Permanent, "code_refused", conn.label()+" did not confirm the authorisation.", "Try again.")
		return s.explain(ctx, conn, integration.TokenFailure(err, refused))
	}
	return s.addPlaces(ctx, conn, places...)
}

func (s *Service) addPlaces(ctx context.Context, conn *ConnectionDetails, places ...integration.Place) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		for _, place := range places {
			if err := s.savePlace(ctx, tx.Queries, conn.BusinessID, conn.Type, place); err != nil {
				return err
			}
		}
		return mended(ctx, tx, conn)
	})
}

// FinishAccept takes a customer's return from the consent screen, and links the
// account. It names the grant even with an error, so that the page can offer a way on.
func (s *Service) FinishAccept(
	ctx context.Context, businessID string, kind domain.IntegrationType, browser string, query url.Values,
) (grantID string, err error) {
	consent, conn, err := s.claim(ctx, businessID, kind, true, browser, query)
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
	consenter, ok := conn.Platform.(integration.Consenter)
	if !ok || grant.At(s.Now()).Status == domain.GrantRevoked {
		return ErrRevoked
	}
	if err := conn.refuseMoreCopies(ctx, grant); err != nil {
		return err
	}
	var account integration.Account
	reply, err := s.Flows.Exchange(ctx, consenter.Consent(conn.App), query)
	if err == nil {
		account, err = consenter.Identify(ctx, conn.App, reply)
	}
	if err != nil {
		s.Logger.WarnContext(ctx, "a consent could not be completed", "platform", conn.Type, "grant_id", grant.ID, "error", err)
		if failure := integration.FailureOf(integration.TokenFailure(err, integration.ErrConsentNeeded)); errors.Is(err, oauthclient.ErrAppRefused) {
			return errors.Join(ErrUnavailable, s.heed(ctx, conn, failure))
		}
		return ErrUnavailable
	}
	if err := s.linkAccount(ctx, grant, account, consent.MaySwitch); err != nil || !conn.Platform.Describe().ConsentPerGrant {
		return err
	}
	return conn.App.Use(ctx, copyQuota(grant))
}

// linkAccount makes an account the one that serves a grant, and the customer's
// other grants on that platform. The zero account unlinks.
//
// One commit saves the account, puts the grants back to Pending and queues
// [queue.PlaceGrants], so no job sees the account before the grants have changed.
func (s *Service) linkAccount(
	ctx context.Context, grant domain.Grant, account integration.Account, maySwitch bool,
) error {
	ownerID := s.Integrations.Describe(grant.Type).AccountOwner(grant)
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockKey(ctx, "link "+owner(grant.BusinessID, grant.Type, ownerID)); err != nil {
			return err
		}
		// A merge and an erasure also lock the purchases before they write a linked account.
		if _, err := tx.LockCustomerPurchases(ctx, grant.BusinessID, grant.CustomerID); err != nil {
			return fmt.Errorf("lock the purchases: %w", err)
		}
		old, err := s.account(ctx, tx.Queries, grant)
		if err != nil {
			return err
		}
		switched := old.ID != "" && old.ID != account.ID
		if switched && !maySwitch {
			return ErrOtherAccount
		}
		if err := s.restartDeliveries(ctx, tx, grant, switched); err != nil {
			return err
		}
		if err := s.saveLinkedAccount(ctx, tx, grant, ownerID, account); err != nil {
			return fmt.Errorf("link the account: %w", err)
		}
		tx.Enqueue(queue.PlaceGrants{BusinessID: grant.BusinessID, CustomerID: grant.CustomerID, Type: grant.Type})
		return nil
	})
}

// restartDeliveries puts back to Pending the grants that a newly linked account
// serves: all of them after a switch, and otherwise those that wait for the customer.
func (s *Service) restartDeliveries(ctx context.Context, tx *store.Tx, grant domain.Grant, switched bool) error {
	caller := asCustomer(grant.BusinessID)
	if s.Integrations.Describe(grant.Type).ConsentPerGrant {
		// Each such consent asks for a new delivery, such as a second copy.
		return s.Lifecycle.ApplyOutcome(ctx, tx, caller, grant, underWay, false)
	}
	grants, err := tx.ListCustomerGrantsOfType(ctx, grant.BusinessID, grant.CustomerID, grant.Type)
	if err != nil {
		return fmt.Errorf("load the customer's grants: %w", err)
	}
	for _, served := range grants {
		if !switched && served.Awaiting != domain.PartyCustomer {
			continue
		}
		if err := s.Lifecycle.ApplyOutcome(ctx, tx, caller, served, underWay, false); err != nil {
			return err
		}
	}
	return nil
}

// saveLinkedAccount deletes the row if the account is the zero one.
func (s *Service) saveLinkedAccount(
	ctx context.Context, tx *store.Tx, grant domain.Grant, ownerID string, account integration.Account,
) error {
	if account.ID == "" {
		return tx.DeleteLinkedAccount(ctx, grant.BusinessID, ownerID, grant.Type)
	}
	return tx.SaveLinkedAccount(ctx, store.SaveLinkedAccountParams{
		BusinessID: grant.BusinessID, OwnerID: ownerID, Type: grant.Type, AccountID: account.ID,
		Name: domain.CleanLine(account.Name, domain.MaxName), LinkedAt: s.Now(),
		Sealed: s.seal(accountOwner(grant.BusinessID, grant.Type, account.ID), account.Token),
	})
}

// Unlink removes the account that serves a grant from its targets, and has new
// invitations made. It is how an account is changed where there is no consent screen.
func (s *Service) Unlink(ctx context.Context, grant domain.Grant) error {
	if _, ok := integration.As[integration.Listener](s.Integrations, grant.Type); !ok || grant.Status == domain.GrantRevoked {
		return domain.Refuse(domain.KindConflict, "This account cannot be changed here.")
	}
	return s.linkAccount(ctx, grant, integration.Account{}, true)
}

// Renew has a grant given again, for a customer whose invitation lapsed, who
// left, or who has cleared what made it fail.
func (s *Service) Renew(ctx context.Context, grant domain.Grant) error {
	if grant.Status == domain.GrantFailed && grant.Awaiting == domain.PartyCustomer {
		return s.Lifecycle.RetryGrant(ctx, asCustomer(grant.BusinessID), grant.ID)
	}
	if grant.Status != domain.GrantDelivered {
		return domain.Refuse(domain.KindConflict, "This is %s, so there is nothing to renew.", grant.Status)
	}
	return s.askAgain(ctx, grant.BusinessID, grant.ID)
}

func (s *Service) askAgain(ctx context.Context, businessID string, grantIDs ...string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		placementIDs, err := tx.RequestRedelivery(ctx, businessID, grantIDs)
		converge(tx, businessID, placementIDs...)
		return err
	})
}

// RetryRemoval tries now to remove what a grant has left on its platform.
func (s *Service) RetryRemoval(ctx context.Context, caller domain.Caller, grantID string) error {
	if _, err := s.DB.GetGrant(ctx, caller.BusinessID, grantID); err != nil {
		return store.OrNotFound(err, "grant")
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		rows, err := tx.ListGrantBindings(ctx, caller.BusinessID, []string{grantID})
		for _, row := range rows {
			converge(tx, caller.BusinessID, row.Placement.ID)
		}
		return err
	})
}

// DismissRemoval gives up on a grant's stuck removals, for a target that is gone for good.
func (s *Service) DismissRemoval(ctx context.Context, caller domain.Caller, grantID string) error {
	if _, err := s.DB.GetGrant(ctx, caller.BusinessID, grantID); err != nil {
		return store.OrNotFound(err, "grant")
	}
	return s.DB.DeleteStuckBindings(ctx, caller.BusinessID, grantID)
}

// Destination is where a grant's own link leads now, or "" if nowhere yet.
func (s *Service) Destination(h domain.GrantDetails) string {
	if h.Status != domain.GrantDelivered {
		return ""
	}
	if linker, ok := integration.As[integration.Linker](s.Integrations, h.Type); ok && linker.Link(h.Entitlement.Config) != "" {
		return linker.Link(h.Entitlement.Config)
	}
	return h.Platform.URL
}

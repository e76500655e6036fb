package platformaccess

import (
	"context"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const day = 24 * time.Hour

// ConnectionDetails is a business's stored connection to one platform together with
// its decrypted app. It also exists for a platform that is not connected.
type ConnectionDetails struct {
	domain.Connection
	// App is what the adapter sees.
	App      *integration.App
	Platform integration.Platform
	// Tested is false until credentials have passed a test.
	Tested bool
	// InSettings is set when the settings hold a whole set of credentials.
	InSettings bool
}

// Ready reports whether entitlements can use it.
func (c *ConnectionDetails) Ready() bool { return c.Tested && len(c.App.Places) > 0 }

func (c *ConnectionDetails) label() string { return c.Platform.Describe().Label }

// haltReason returns why no call may be made, or nil.
func (c *ConnectionDetails) haltReason() *integration.Failure {
	switch {
	case !c.Ready():
		return integration.Fail(integration.Broken, "not_connected", c.label()+" is not connected.",
			"Connect it on the Connections page.")
	case c.Halted:
		return integration.Fail(integration.Broken, "connection_broken", c.Trouble, c.Remedy)
	}
	return nil
}

// remainingPause returns what is left of a wait that the platform asked for.
func (c *ConnectionDetails) remainingPause(now time.Time) time.Duration {
	if c.PausedUntil == nil {
		return 0
	}
	return max(c.PausedUntil.Sub(now), 0)
}

// Connection loads a business's connection to a platform, with its secrets.
func (s *Service) Connection(
	ctx context.Context, businessID string, kind domain.IntegrationType,
) (*ConnectionDetails, error) {
	return s.loadConnection(ctx, s.DB.Queries, businessID, kind)
}

// Connections loads a business's connection to each platform.
func (s *Service) Connections(ctx context.Context, businessID string) ([]*ConnectionDetails, error) {
	var all []*ConnectionDetails
	for _, kind := range typesWith[integration.Platform](s.Integrations) {
		conn, err := s.Connection(ctx, businessID, domain.IntegrationType(kind))
		if err != nil {
			return nil, err
		}
		all = append(all, conn)
	}
	return all, nil
}

func (s *Service) loadConnection(
	ctx context.Context, q *store.Queries, businessID string, kind domain.IntegrationType,
) (*ConnectionDetails, error) {
	platform, err := s.platform(kind)
	if err != nil {
		return nil, err
	}
	row, err := q.GetConnection(ctx, businessID, kind)
	if err != nil && !store.IsMissing(err) {
		return nil, fmt.Errorf("load the connection: %w", err)
	}
	row.BusinessID = businessID
	row.Type = kind
	c := &ConnectionDetails{Connection: row, Platform: platform, Tested: err == nil, App: &integration.App{
		AppID:       row.AppID,
		AppName:     row.AppName,
		CallbackURL: s.Links.Callback(kind),
		PageURL:     s.Links.Base + links.ConnectionPath(kind),
		ProofCode:   s.proofCode(businessID, s.Now()),
		Now:         s.Now,
		Records:     records{s, businessID, kind},
	}}
	c.App.Credentials, c.InSettings = s.credentialsFromSettings(c)
	if err := s.unseal(scopedKey(businessID, kind, ""), row.Sealed, &c.App.Credentials); err != nil {
		return nil, err
	}
	places, err := q.ListPlaces(ctx, businessID, kind)
	if err != nil {
		return nil, fmt.Errorf("load the connection's places: %w", err)
	}
	for _, stored := range places {
		place := integration.Place{ID: stored.ID, Name: stored.Name, Kind: stored.Kind, Ref: stored.Ref}
		if err := s.unseal(scopedKey(businessID, kind, place.ID), stored.Sealed, &place.Token); err != nil {
			return nil, err
		}
		c.App.Places = append(c.App.Places, place)
	}
	return c, nil
}

// credentialsFromSettings also reports whether the settings hold all of the credentials.
func (s *Service) credentialsFromSettings(c *ConnectionDetails) (credentials map[string]string, complete bool) {
	credentials = map[string]string{}
	complete = true
	for _, credential := range c.Platform.Guide(c.App).Credentials {
		value := s.Settings(setting.Setting{Variable: credential.Variable(c.Type)})
		credentials[credential.Name] = strings.TrimSpace(value)
		complete = complete && credentials[credential.Name] != ""
	}
	return credentials, complete
}

// proofCode changes daily, since whoever is in the chat may read it.
func (s *Service) proofCode(businessID string, at time.Time) string {
	return hex.EncodeToString(s.Keyring.MAC("proof", businessID+at.UTC().Format(time.DateOnly))[:10])
}

func (s *Service) savePlace(
	ctx context.Context, q *store.Queries, businessID string, kind domain.IntegrationType, place integration.Place,
) error {
	err := q.SavePlace(ctx, store.SavePlaceParams{
		BusinessID: businessID,
		Type:       kind,
		ID:         place.ID,
		Name:       domain.CleanLine(place.Name, domain.MaxName),
		Kind:       place.Kind,
		Ref:        place.Ref,
		Sealed:     s.seal(scopedKey(businessID, kind, place.ID), place.Token),
	})
	if err != nil {
		return fmt.Errorf("save the place: %w", err)
	}
	return nil
}

// recordFailure pauses a connection that is throttled, and halts one whose credentials are refused.
func (s *Service) recordFailure(ctx context.Context, c *ConnectionDetails, failure *integration.Failure) error {
	switch failure.Kind {
	case integration.Throttled:
		return s.DB.PauseConnection(ctx, s.Now().Add(failure.RetryAfter), c.BusinessID, c.Type)
	case integration.Broken:
		if c.haltReason() == nil {
			c.Halted = true
			c.Trouble = failure.Message
			c.Remedy = failure.Remedy
			return s.raiseAlert(ctx, c, failure)
		}
	}
	return nil
}

// raiseAlert shows a failure to the merchant, and e-mails them if no alert was open.
func (s *Service) raiseAlert(ctx context.Context, c *ConnectionDetails, failure *integration.Failure) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		first, err := tx.RaiseConnectionAlert(ctx, store.RaiseConnectionAlertParams{
			BusinessID: c.BusinessID, Type: c.Type, Halted: failure.Kind == integration.Broken,
			Trouble: failure.Message, Remedy: failure.Remedy, Now: s.Now(),
		})
		if first {
			tx.Enqueue(queue.AlertConnection{BusinessID: c.BusinessID, Type: c.Type})
		}
		return store.OrNotFound(err, "connection")
	})
}

// records implements [integration.Records].
type records struct {
	*Service
	businessID string
	kind       domain.IntegrationType
}

func (r records) Uses(ctx context.Context, quota string) ([]time.Time, error) {
	return r.DB.ListQuotaUses(ctx, r.businessID, quota, r.Now().Add(-day))
}

func (r records) Use(ctx context.Context, quota string) error {
	return r.DB.InsertQuotaUse(context.WithoutCancel(ctx), r.businessID, quota, r.Now())
}

func (r records) RenewPlace(
	ctx context.Context, place integration.Place, client oauthclient.Client,
) (oauthclient.Token, error) {
	lock, err := r.DB.Lock(ctx, "place "+scopedKey(r.businessID, r.kind, place.ID))
	if err != nil {
		return oauthclient.Token{}, err
	}
	defer lock.Release(ctx)
	conn, err := r.Connection(ctx, r.businessID, r.kind)
	if err != nil {
		return oauthclient.Token{}, err
	}
	if stored, _ := conn.App.Place(place.ID); stored.Token != place.Token {
		return stored.Token, nil
	}
	place.Token, err = client.Renew(ctx, place.Token)
	if err != nil {
		return oauthclient.Token{}, err
	}
	return place.Token, r.savePlace(context.WithoutCancel(ctx), r.DB.Queries, r.businessID, r.kind, place)
}

func (r records) MovePlace(ctx context.Context, oldID string, place integration.Place) error {
	place.Ref = oldID
	return r.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := r.savePlace(ctx, tx.Queries, r.businessID, r.kind, place); err != nil {
			return err
		}
		if err := tx.DeletePlace(ctx, r.businessID, r.kind, oldID); err != nil {
			return err
		}
		return tx.MoveTarget(ctx, place.ID, r.businessID, r.kind, oldID)
	})
}

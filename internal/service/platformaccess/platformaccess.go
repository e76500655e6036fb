// Package platformaccess keeps outside platforms in step with the grants. It knows
// the contracts of package integration and no platform in particular.
//
// A placement is one account at one target, and a binding ties a live grant to a
// placement. Work goes in one direction:
//
//  1. A purchase or a consent makes a grant Pending, and queues PlaceGrants in the same commit.
//  2. [Service.PlaceGrants] moves the bindings and queues Converge. It makes no outside call.
//  3. [Service.Converge] makes the platform match the bindings. It holds the account's
//     lock, so a removal always runs after a delivery that was under way.
//  4. Package lifecycle records the outcome on the grant, which queues neither job again.
package platformaccess

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/oauth"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB           *store.DB
	Flows        *oauth.Flows
	Integrations integration.Registry
	Keyring      *secrets.Keyring
	Lifecycle    *lifecycle.Service
	Links        *links.Builder
	// Settings may hold an app's credentials.
	Settings setting.Values
	Logger   *slog.Logger
	Now      domain.Clock
}

// RetryAfter is the error of a job that must run again after a known wait.
type RetryAfter struct{ Wait time.Duration }

func (l RetryAfter) Error() string { return "to be continued in " + l.Wait.String() }

func (s *Service) platform(kind domain.IntegrationType) (integration.Platform, error) {
	if platform, ok := integration.As[integration.Platform](s.Integrations, kind); ok {
		return platform, nil
	}
	return nil, domain.NotFound("platform")
}

// typesWith lists the types that have a capability.
func typesWith[Capability any](r integration.Registry) []string {
	var types []string
	for _, adapter := range r {
		if _, ok := adapter.(Capability); ok {
			types = append(types, string(adapter.Describe().Type))
		}
	}
	return types
}

// asPlatform returns the caller that history shows for what a platform reported.
func (s *Service) asPlatform(businessID string, kind domain.IntegrationType) domain.Caller {
	return domain.Caller{
		BusinessID: businessID,
		Actor:      domain.Actor{Kind: domain.ActorPlatform, Name: s.Integrations.Describe(kind).Label},
	}
}

func asCustomer(businessID string) domain.Caller {
	return domain.Caller{BusinessID: businessID, Actor: domain.Actor{Kind: domain.ActorCustomer}}
}

func (s *Service) enqueue(ctx context.Context, jobs ...river.JobArgs) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		tx.Enqueue(jobs...)
		return nil
	})
}

// scopedKey builds the name of a lock, or of the row that an encrypted value belongs to.
func scopedKey(businessID string, kind domain.IntegrationType, id string) string {
	return businessID + "/" + string(kind) + "/" + id
}

// seal encrypts credentials or a token, which are plain strings and so always encode.
func (s *Service) seal(owner string, value any) []byte {
	if value == (oauthclient.Token{}) {
		return nil
	}
	encoded, _ := json.Marshal(value)
	return s.Keyring.Seal(owner, string(encoded))
}

func (s *Service) unseal(owner string, sealed []byte, target any) error {
	if sealed == nil {
		return nil
	}
	text, err := s.Keyring.Open(owner, sealed)
	if err != nil {
		return err
	}
	if json.Unmarshal([]byte(text), target) != nil {
		return fmt.Errorf("a stored secret of %s is malformed", owner)
	}
	return nil
}

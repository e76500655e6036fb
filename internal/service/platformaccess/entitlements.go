package platformaccess

import (
	"context"
	"encoding/json"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// nameTimeout is short, since a page can show the id instead.
const nameTimeout = 3 * time.Second

// Names asks an entitlement's platform what the ids in its settings are called.
// It returns no names if the platform does not respond.
func (s *Service) Names(ctx context.Context, e domain.Entitlement) (map[string]string, error) {
	resolver, conn, err := usableConnection[integration.NameResolver](ctx, s, e)
	if err != nil {
		return nil, err
	}
	if conn == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, nameTimeout)
	defer cancel()
	names, err := resolver.ResolveNames(ctx, conn.App, e.Config)
	if err != nil {
		s.Logger.WarnContext(ctx, "a platform did not name an entitlement's settings", "platform", e.Type, "error", err)
	}
	return names, nil
}

// usableConnection returns an entitlement's platform as a Capability, with its
// connection. The connection is nil if the platform lacks the capability, is not
// connected, or has refused the credentials.
func usableConnection[Capability any](
	ctx context.Context, s *Service, e domain.Entitlement,
) (Capability, *ConnectionDetails, error) {
	platform, ok := integration.As[Capability](s.Integrations, e.Type)
	if !ok {
		return platform, nil, nil
	}
	conn, err := s.Connection(ctx, e.BusinessID, e.Type)
	if err != nil {
		return platform, nil, err
	}
	if conn.haltReason() != nil {
		return platform, nil, nil
	}
	return platform, conn, nil
}

// formTimeout limits how long a form waits for a platform.
const formTimeout = 12 * time.Second

// ValidateTarget refuses an entitlement's settings if they need a connection that the
// business lacks, or name a place that it has not proved to control.
func (s *Service) ValidateTarget(ctx context.Context, tx *store.Tx, e domain.Entitlement) error {
	platform, ok := integration.As[integration.Platform](s.Integrations, e.Type)
	if !ok || platform.Handover(e.Config) != domain.HandoverByPlatform {
		return nil
	}
	conn, err := s.loadConnection(ctx, tx.Queries, e.BusinessID, e.Type)
	if err != nil {
		return err
	}
	if !conn.Ready() {
		const message = "%s is not connected. Connect it first, at %s."
		return domain.Refuse(domain.KindInvalid, message, conn.label(), conn.App.PageURL).
			WithCode("PLATFORM_NOT_CONNECTED").OnField("integration_type")
	}
	var problems domain.Problems
	_, nested := conn.Platform.Target(conn.App, e.Config)
	problems.Nest("integration_config", nested)
	return problems.Err()
}

// Probe asks the platform about an entitlement's new settings, and refuses those
// that can never work. It accepts them during an outage. It leaves a missing
// connection or place to [Service.ValidateTarget].
func (s *Service) Probe(ctx context.Context, e domain.Entitlement) error {
	validator, conn, err := usableConnection[integration.ConfigValidator](ctx, s, e)
	if err != nil {
		return err
	}
	if conn == nil || conn.remainingPause(s.Now()) > 0 {
		return nil
	}
	if _, problems := conn.Platform.Target(conn.App, e.Config); len(problems) > 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, formTimeout)
	defer cancel()
	nested, err := validator.ValidateConfig(ctx, conn.App, e.Config)
	if err != nil {
		s.Logger.WarnContext(ctx, "settings could not be checked", "platform", e.Type, "error", err)
	}
	var problems domain.Problems
	problems.Nest("integration_config", nested)
	return problems.Err()
}

// Pick returns the options and warnings of an entitlement form. If the platform
// does not respond, it adds a warning, and the form still works.
func (s *Service) Pick(ctx context.Context, conn *ConnectionDetails, config json.RawMessage) integration.FormOptions {
	if !conn.Ready() {
		return integration.FormOptions{}
	}
	ctx, cancel := context.WithTimeout(ctx, formTimeout)
	defer cancel()
	picks, err := conn.Platform.Pick(ctx, conn.App, config)
	if err != nil {
		warning := "These settings could not be checked. " + s.merchantError(ctx, conn, err).Error()
		picks.Warnings = append(picks.Warnings, warning)
	}
	return picks
}

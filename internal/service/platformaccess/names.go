package platformaccess

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// nameTimeout is short, since a page can show the id instead.
const nameTimeout = 3 * time.Second

// Names asks an entitlement's platform what the ids in its settings are called.
// A platform that does not answer names nothing.
func (s *Service) Names(ctx context.Context, e domain.Entitlement) (map[string]string, error) {
	namer, conn, err := usableConnection[integration.Namer](ctx, s, e)
	if err != nil {
		return nil, err
	}
	if conn == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, nameTimeout)
	defer cancel()
	names, err := namer.Names(ctx, conn.App, e.Config)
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
	if conn.halt() != nil {
		return platform, nil, nil
	}
	return platform, conn, nil
}

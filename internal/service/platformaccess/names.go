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
	namer, ok := integration.As[integration.Namer](s.Integrations, e.Type)
	if !ok {
		return nil, nil
	}
	conn, err := s.Connection(ctx, e.BusinessID, e.Type)
	if err != nil || !conn.Ready() || conn.Halted {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, nameTimeout)
	defer cancel()
	names, err := namer.Names(ctx, conn.App, e.Config)
	if err != nil {
		s.Logger.WarnContext(ctx, "a platform did not name an entitlement's settings", "platform", e.Type, "error", err)
	}
	return names, nil
}

package notify

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// SendConnectionAlert tells a business's owners that a connection is broken, unless it works
// again or was removed.
func (s *Service) SendConnectionAlert(ctx context.Context, businessID string, kind domain.IntegrationType) error {
	conn, err := s.DB.GetConnection(ctx, businessID, kind)
	if store.IsMissing(err) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("load the connection: %w", err)
	}
	if conn.TroubleSince == nil {
		return nil
	}
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	content := s.Templates.ConnectionAlert(business, conn)
	id := fmt.Sprintf("alert_%s_%d", kind, conn.TroubleSince.UnixMicro())
	return s.sendToOwners(ctx, id, business, kind, content)
}

package testmode

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// Play is the former name of SendEvent.
//
// Deprecated: Use [Service.SendEvent].
func (s *Service) Play(
	ctx context.Context, caller domain.Caller, purchase domain.Purchase,
	eventType domain.TestEventType, productID string,
) error {
	return s.SendEvent(ctx, caller, purchase, eventType, productID)
}

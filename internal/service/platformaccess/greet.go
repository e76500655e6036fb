package platformaccess

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// greet links the account of someone who came by a grant's deep link, and tells them how it went.
func (s *Service) greet(ctx context.Context, listener integration.Listener, conns []*ConnectionDetails, greeting integration.BotMessage) (err error) {
	reply := "To link this account to a purchase, use the link on your purchases page."
	for _, conn := range conns {
		if grantID, ok := s.Links.ReadBotLinkCode(conn.BusinessID, greeting.Code); ok {
			if reply, err = s.linkGreeter(ctx, conn.BusinessID, grantID, greeting.Account); err != nil {
				return err
			}
		}
	}
	// Someone who has blocked the bot must not hold up the rest.
	if err := listener.Reply(ctx, conns[0].App, greeting.Account, reply); err != nil {
		s.Logger.WarnContext(ctx, "a greeting could not be answered", "platform", conns[0].Type, "error", err)
	}
	return nil
}

func (s *Service) linkGreeter(ctx context.Context, businessID, grantID string, account integration.Account) (reply string, err error) {
	grant, err := s.DB.GetGrant(ctx, businessID, grantID)
	if err != nil {
		return "", fmt.Errorf("load the grant: %w", err)
	}
	if grant.At(s.Now()).Status == domain.GrantRevoked {
		return "This access has ended. Your purchases are at " + s.Links.Portal(businessID), nil
	}
	if err = s.linkAccount(ctx, grant, account, false); errors.Is(err, ErrOtherAccount) {
		return "Another account is linked to this purchase. Its buyer can change that at " + s.Links.Portal(businessID), nil
	}
	return "This account is now linked to your purchase. Open the chat: " + s.Links.Access(grant), err
}

package platformaccess

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// handleBotMessage links the account of someone who opened a grant's bot link, and replies with the result.
func (s *Service) handleBotMessage(
	ctx context.Context, listener integration.UpdatePoller, conns []*ConnectionDetails, message integration.BotMessage,
) (err error) {
	reply := "To link this account to a purchase, use the link on your purchases page."
	for _, conn := range conns {
		if grantRef, ok := s.Links.ReadBotLinkCode(conn.BusinessID, message.Code); ok {
			reply, err = s.linkBotUser(ctx, conn.BusinessID, grantRef, message.Account)
			if err != nil {
				return err
			}
		}
	}
	// The reply fails for someone who has blocked the bot, and that must not delay other updates.
	if err := listener.SendMessage(ctx, conns[0].App, message.Account, reply); err != nil {
		s.Logger.WarnContext(ctx, "a greeting could not be answered", "platform", conns[0].Type, "error", err)
	}
	return nil
}

func (s *Service) linkBotUser(
	ctx context.Context, businessID, grantRef string, account integration.Account,
) (reply string, err error) {
	grantID, generation := links.ParseGrantRef(grantRef)
	grant, err := s.DB.GetGrant(ctx, businessID, grantID)
	if err != nil {
		return "", fmt.Errorf("load the grant: %w", err)
	}
	present, err := s.DB.GetLinkGeneration(ctx, businessID, grant.PurchaseID)
	if err != nil {
		return "", fmt.Errorf("load the generation of the links: %w", err)
	}
	if generation != present {
		return "This link no longer works. Your purchases are at " + s.Links.Portal(businessID), nil
	}
	if grant.At(s.Now()).Status == domain.GrantRevoked {
		return "This access has ended. Your purchases are at " + s.Links.Portal(businessID), nil
	}
	err = s.linkAccount(ctx, grant, account, false)
	if errors.Is(err, ErrOtherAccount) {
		reply = "Another account is linked to this purchase. Its buyer can change that at "
		return reply + s.Links.Portal(businessID), nil
	}
	chatURL := s.Links.For(domain.GrantDetails{LinkGeneration: generation}).Access(grant)
	return "This account is now linked to your purchase. Open the chat: " + chatURL, err
}

// handleUpdate offers an update to each business that uses the bot.
func (s *Service) handleUpdate(
	ctx context.Context, listener integration.UpdatePoller, conns []*ConnectionDetails, update integration.Update,
) error {
	if update.BotMessage != nil {
		return s.handleBotMessage(ctx, listener, conns, *update.BotMessage)
	}
	if update.JoinRequest != nil {
		return s.handleJoinRequest(ctx, listener, conns, *update.JoinRequest)
	}
	for _, conn := range conns {
		if err := s.handlePlaceUpdate(ctx, conn, update); err != nil {
			return err
		}
	}
	return nil
}

// handlePlaceUpdate adds, moves or rechecks a place, if the update is about one of this connection.
func (s *Service) handlePlaceUpdate(ctx context.Context, conn *ConnectionDetails, update integration.Update) error {
	switch {
	case update.Proof != nil:
		yesterdaysCode := s.proofCode(conn.BusinessID, s.Now().Add(-day))
		if update.Proof.Code == conn.App.ProofCode || update.Proof.Code == yesterdaysCode {
			place := update.Proof.Place
			known, _ := conn.App.Place(place.ID)
			place.Ref = known.Ref
			return s.addPlaces(ctx, conn, place)
		}
	case update.Moved != nil:
		if _, ours := conn.App.Place(update.Moved.OldID); ours {
			return conn.App.MovePlace(ctx, update.Moved.OldID, update.Moved.Place)
		}
	default:
		if _, ours := conn.App.Place(update.Changed); ours {
			return s.enqueue(ctx, queue.Reconcile{BusinessID: conn.BusinessID, Type: conn.Type},
				queue.ResumeConnection{BusinessID: conn.BusinessID, Type: conn.Type})
		}
	}
	return nil
}

// handleJoinRequest declines a request that no business accepts.
func (s *Service) handleJoinRequest(
	ctx context.Context, listener integration.UpdatePoller, conns []*ConnectionDetails, request integration.JoinRequest,
) error {
	for _, conn := range conns {
		accepted, err := s.acceptJoinRequest(ctx, conn, request)
		if err != nil {
			return err
		}
		if accepted {
			return nil
		}
	}
	// If declining fails, the person is still not let in, and other updates must not wait.
	if err := listener.DeclineJoinRequest(ctx, conns[0].App, request); err != nil {
		s.Logger.WarnContext(ctx, "a join request could not be declined", "platform", conns[0].Type, "error", err)
	}
	return nil
}

// acceptJoinRequest queues the job that approves a request, if the account has a live
// grant or is the first to use a grant's invitation. It reports whether it did.
func (s *Service) acceptJoinRequest(
	ctx context.Context, conn *ConnectionDetails, request integration.JoinRequest,
) (bool, error) {
	rows, err := s.DB.ListGrantsForJoinRequest(ctx, store.ListGrantsForJoinRequestParams{
		BusinessID: conn.BusinessID, Type: conn.Type,
		Target: request.Target, AccountID: request.Account.ID, URL: request.URL,
	})
	if err != nil {
		return false, err
	}
	accepted := false
	for _, row := range rows {
		if row.AccountID != "" {
			err = s.requestRedelivery(ctx, conn.BusinessID, row.Grant.ID)
		} else {
			err = s.linkAccount(ctx, row.Grant, request.Account, false)
		}
		if errors.Is(err, ErrOtherAccount) {
			continue
		}
		if err != nil {
			return false, err
		}
		accepted = true
	}
	return accepted, nil
}

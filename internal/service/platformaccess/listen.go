package platformaccess

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// rollCall is how often the listening copy looks for new apps, and the others for its death.
const rollCall = time.Second

// alertAfter is how many polls in a row may be refused before the merchant is told.
const alertAfter = 3

// app is one bot, which several businesses may share.
type app struct {
	kind domain.IntegrationType
	id   string
}

// Listen polls the platforms that need it, until ctx ends. A bot allows one
// consumer, so only the copy that holds a lock does, and once for each bot.
func (s *Service) Listen(ctx context.Context) {
	for ; ctx.Err() == nil; sleep(ctx, rollCall) {
		if apps, err := s.listeningApps(ctx); err != nil || len(apps) == 0 {
			continue
		}
		if lock, err := s.DB.TryLock(ctx, "listen"); err == nil && lock != nil {
			s.listenWhileHeld(ctx, lock)
			lock.Release(ctx)
		}
	}
}

func (s *Service) listenWhileHeld(ctx context.Context, lock *store.Lock) {
	var pollers sync.WaitGroup
	defer pollers.Wait()
	ctx, stopAll := context.WithCancel(ctx)
	defer stopAll()
	running := map[app]context.CancelFunc{}
	for ; lock.Held(ctx); sleep(ctx, rollCall) {
		apps, err := s.listeningApps(ctx)
		if err != nil || len(apps) == 0 {
			return
		}
		for a, stop := range running {
			if apps[a] == nil {
				stop()
				delete(running, a)
			}
		}
		for a := range apps {
			if running[a] == nil {
				ctx, stop := context.WithCancel(ctx)
				running[a] = stop
				pollers.Go(func() { s.poll(ctx, a) })
			}
		}
	}
}

// listeningApps returns the businesses of each app that is to be polled.
func (s *Service) listeningApps(ctx context.Context) (map[app][]string, error) {
	rows, err := s.DB.ListEveryConnection(ctx, typesWith[integration.Listener](s.Integrations))
	apps := map[app][]string{}
	for _, row := range rows {
		if a := (app{row.Type, row.AppID}); !row.Halted {
			apps[a] = append(apps[a], row.BusinessID)
		}
	}
	return apps, err
}

func (s *Service) poll(ctx context.Context, a app) {
	for failures := 0; ctx.Err() == nil; {
		err := s.pollOnce(ctx, a)
		if err == nil || ctx.Err() != nil {
			failures = 0
			continue
		}
		s.Logger.WarnContext(ctx, "polling failed", "platform", a.kind, "error", err)
		// Copies taking over from one another clash once. Another program does so every time.
		if failure := integration.FailureOf(err); failures == alertAfter && failure.Kind == integration.MerchantMustAct {
			s.alertAll(ctx, a, failure)
		}
		sleep(ctx, max(integration.FailureOf(err).RetryAfter, 250*time.Millisecond<<min(failures, 7)))
		failures++
	}
}

func (s *Service) alertAll(ctx context.Context, a app, failure *integration.Failure) {
	conns, err := s.connectionsOf(ctx, a)
	for i := 0; i < len(conns) && err == nil; i++ {
		err = s.raise(ctx, conns[i], failure)
	}
	if err != nil {
		s.Logger.WarnContext(ctx, "an alert could not be raised", "platform", a.kind, "error", err)
	}
}

func (s *Service) connectionsOf(ctx context.Context, a app) ([]*ConnectionDetails, error) {
	apps, err := s.listeningApps(ctx)
	if err == nil && len(apps[a]) == 0 {
		err = errors.New("the app is no longer connected")
	}
	conns := make([]*ConnectionDetails, len(apps[a]))
	for i := 0; i < len(conns) && err == nil; i++ {
		conns[i], err = s.Connection(ctx, apps[a][i], a.kind)
	}
	return conns, err
}

func (s *Service) pollOnce(ctx context.Context, a app) error {
	conns, err := s.connectionsOf(ctx, a)
	if err != nil {
		return err
	}
	listener, _ := integration.As[integration.Listener](s.Integrations, a.kind)
	heard, err := listener.Listen(ctx, conns[0].App, conns[0].NewsCursor)
	if err != nil {
		// A long poll can outlive the credentials that it began with.
		if now, loadErr := s.Connection(ctx, conns[0].BusinessID, a.kind); loadErr == nil && now.CheckedAt.Equal(conns[0].CheckedAt) {
			return errors.Join(err, s.heed(ctx, now, integration.FailureOf(err)))
		}
		return err
	}
	for _, news := range heard {
		if conns, err = s.connectionsOf(ctx, a); err != nil {
			return err
		}
		if err := s.hear(ctx, listener, conns, news); err != nil {
			return err
		}
		// Only now may the platform forget it.
		if err := s.DB.SaveUpdateCursor(ctx, a.kind, a.id, news.Cursor); err != nil {
			return fmt.Errorf("save the cursor: %w", err)
		}
	}
	return nil
}

func (s *Service) hear(ctx context.Context, listener integration.Listener, conns []*ConnectionDetails, news integration.Update) error {
	if news.BotMessage != nil {
		return s.greet(ctx, listener, conns, *news.BotMessage)
	}
	for _, conn := range conns {
		var err error
		switch {
		case news.JoinRequest != nil:
			if admitted, err := s.admit(ctx, conn, *news.JoinRequest); err != nil || admitted {
				return err
			}
		case news.Proof != nil:
			if code := news.Proof.Code; code == conn.App.ProofCode || code == s.proofCode(conn.BusinessID, s.Now().Add(-day)) {
				known, _ := conn.App.Place(news.Proof.Place.ID)
				news.Proof.Place.Ref = known.Ref
				err = s.addPlaces(ctx, conn, news.Proof.Place)
			}
		case news.Moved != nil:
			if _, ours := conn.App.Place(news.Moved.OldID); ours {
				err = conn.App.MovePlace(ctx, news.Moved.OldID, news.Moved.Place)
			}
		default:
			if _, ours := conn.App.Place(news.Changed); ours {
				err = s.enqueue(ctx, queue.Reconcile{BusinessID: conn.BusinessID, Type: conn.Type},
					queue.ResumeConnection{BusinessID: conn.BusinessID, Type: conn.Type})
			}
		}
		if err != nil {
			return err
		}
	}
	if news.JoinRequest == nil {
		return nil
	}
	// One who cannot be turned away is still not let in, and must not hold up the rest.
	if err := listener.TurnAway(ctx, conns[0].App, *news.JoinRequest); err != nil {
		s.Logger.WarnContext(ctx, "a join request could not be declined", "platform", conns[0].Type, "error", err)
	}
	return nil
}

// admit has someone let in if a live grant is theirs, or if they are the first
// to use a grant's invitation.
func (s *Service) admit(ctx context.Context, conn *ConnectionDetails, knock integration.JoinRequest) (bool, error) {
	rows, err := s.DB.ListGrantsForJoinRequest(ctx, store.ListGrantsForJoinRequestParams{
		BusinessID: conn.BusinessID, Type: conn.Type, Target: knock.Target, AccountID: knock.Account.ID, URL: knock.URL,
	})
	admitted := false
	for i := 0; i < len(rows) && err == nil; i++ {
		if grant := rows[i].Grant; rows[i].AccountID != "" {
			admitted, err = true, s.askAgain(ctx, conn.BusinessID, grant.ID)
		} else if err = s.linkAccount(ctx, grant, knock.Account, false); errors.Is(err, ErrOtherAccount) {
			err = nil
		} else {
			admitted = true
		}
	}
	return admitted, err
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

package platformaccess

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// pollInterval is how often the listening process looks for new bots, and how often
// the other processes try to take over its lock.
const pollInterval = time.Second

// failuresBeforeAlert is how many polls in a row may be refused before the merchant is alerted.
const failuresBeforeAlert = 3

// botKey identifies one bot, which several businesses may share.
type botKey struct {
	kind domain.IntegrationType
	id   string
}

// Listen polls the platforms that need it, until ctx ends. A bot allows one
// consumer, so only the process that holds a lock polls, with one poll for each bot.
func (s *Service) Listen(ctx context.Context) {
	for ; ctx.Err() == nil; sleep(ctx, pollInterval) {
		if bots, err := s.listBots(ctx); err != nil || len(bots) == 0 {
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
	running := map[botKey]context.CancelFunc{}
	for ; lock.Held(ctx); sleep(ctx, pollInterval) {
		bots, err := s.listBots(ctx)
		if err != nil || len(bots) == 0 {
			return
		}
		for bot, stop := range running {
			if bots[bot] == nil {
				stop()
				delete(running, bot)
			}
		}
		for bot := range bots {
			if running[bot] == nil {
				ctx, stop := context.WithCancel(ctx)
				running[bot] = stop
				pollers.Go(func() { s.poll(ctx, bot) })
			}
		}
	}
}

// listBots returns the ids of the businesses that use each bot to be polled.
func (s *Service) listBots(ctx context.Context) (map[botKey][]string, error) {
	rows, err := s.DB.ListEveryConnection(ctx, typesWith[integration.UpdatePoller](s.Integrations))
	bots := map[botKey][]string{}
	for _, row := range rows {
		if !row.Halted {
			bot := botKey{row.Type, row.AppID}
			bots[bot] = append(bots[bot], row.BusinessID)
		}
	}
	return bots, err
}

func (s *Service) poll(ctx context.Context, bot botKey) {
	for failures := 0; ctx.Err() == nil; {
		err := s.pollOnce(ctx, bot)
		if err == nil || ctx.Err() != nil {
			failures = 0
			continue
		}
		s.Logger.WarnContext(ctx, "polling failed", "platform", bot.kind, "error", err)
		// When one of our processes takes over from another, their polls conflict once.
		// Another program that polls the bot conflicts every time.
		failure := integration.FailureOf(err)
		if failures == failuresBeforeAlert && failure.Kind == integration.MerchantMustAct {
			if err := s.alertAll(ctx, bot, failure); err != nil {
				s.Logger.WarnContext(ctx, "an alert could not be raised", "platform", bot.kind, "error", err)
			}
		}
		sleep(ctx, max(failure.RetryAfter, 250*time.Millisecond<<min(failures, 7)))
		failures++
	}
}

// alertAll raises an alert for every business that uses the bot.
func (s *Service) alertAll(ctx context.Context, bot botKey, failure *integration.Failure) error {
	conns, err := s.connectionsOf(ctx, bot)
	if err != nil {
		return err
	}
	for _, conn := range conns {
		if err := s.raiseAlert(ctx, conn, failure); err != nil {
			return err
		}
	}
	return nil
}

// connectionsOf returns at least one connection, or an error.
func (s *Service) connectionsOf(ctx context.Context, bot botKey) ([]*ConnectionDetails, error) {
	bots, err := s.listBots(ctx)
	if err != nil {
		return nil, err
	}
	if len(bots[bot]) == 0 {
		return nil, errors.New("the app is no longer connected")
	}
	var conns []*ConnectionDetails
	for _, businessID := range bots[bot] {
		conn, err := s.Connection(ctx, businessID, bot.kind)
		if err != nil {
			return nil, err
		}
		conns = append(conns, conn)
	}
	return conns, nil
}

func (s *Service) pollOnce(ctx context.Context, bot botKey) error {
	conns, err := s.connectionsOf(ctx, bot)
	if err != nil {
		return err
	}
	listener, _ := integration.As[integration.UpdatePoller](s.Integrations, bot.kind)
	updates, err := listener.PollUpdates(ctx, conns[0].App, conns[0].NewsCursor)
	if err != nil {
		// The credentials may have been replaced during a long poll. The failure is then not theirs.
		current, loadErr := s.Connection(ctx, conns[0].BusinessID, bot.kind)
		if loadErr == nil && current.CheckedAt.Equal(conns[0].CheckedAt) {
			return errors.Join(err, s.recordFailure(ctx, current, integration.FailureOf(err)))
		}
		return err
	}
	for _, update := range updates {
		conns, err = s.connectionsOf(ctx, bot)
		if err != nil {
			return err
		}
		if err := s.handleUpdate(ctx, listener, conns, update); err != nil {
			return err
		}
		// The platform drops the update once we poll with this cursor, so save it only after handling.
		if err := s.DB.SaveUpdateCursor(ctx, bot.kind, bot.id, update.Cursor); err != nil {
			return fmt.Errorf("save the cursor: %w", err)
		}
	}
	return nil
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

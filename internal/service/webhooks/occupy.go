package webhooks

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// occupancy is how long an endpoint stays with a sender who has died. One who
	// lives renews it, which needs no connection in between.
	occupancy  = 8 * time.Second
	renewEvery = occupancy / 4
)

var errTakenOver = errors.New("another job has taken the endpoint over")

// occupying runs work as the endpoint's only sender, or not at all if it has one.
// The work is cancelled if the endpoint cannot be kept.
func (s *Service) occupying(ctx context.Context, businessID, endpointID string, work func(context.Context) error) error {
	now := s.Now()
	until := now.Add(occupancy)
	occupied, err := s.DB.OccupyEndpoint(ctx, until, businessID, endpointID, now)
	if err != nil {
		return fmt.Errorf("occupy the endpoint: %w", err)
	}
	if occupied == 0 {
		return nil
	}

	working, stop := context.WithCancel(ctx)
	defer stop()
	done, kept := make(chan struct{}), make(chan error, 1)
	go func() {
		defer stop()
		kept <- s.keepOccupied(ctx, businessID, endpointID, &until, done)
	}()
	err = func() error { defer close(done); return work(working) }()
	err = errors.Join(<-kept, err)

	// Also at a stop, so that the next copy need not wait.
	freeing, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	return errors.Join(err, s.DB.FreeEndpoint(freeing, businessID, endpointID, until))
}

// keepOccupied moves until on for as long as done is open.
func (s *Service) keepOccupied(ctx context.Context, businessID, endpointID string, until *time.Time, done <-chan struct{}) error {
	for {
		select {
		case <-done:
			return nil
		case <-time.After(renewEvery):
		}
		next := s.Now().Add(occupancy)
		renewing, cancel := context.WithTimeout(ctx, occupancy-renewEvery)
		renewed, err := s.DB.KeepEndpoint(renewing, next, businessID, endpointID, *until)
		cancel()
		if err != nil {
			return fmt.Errorf("keep the endpoint: %w", err)
		}
		if renewed == 0 {
			return errTakenOver
		}
		*until = next
	}
}

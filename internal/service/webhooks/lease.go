package webhooks

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// leaseLength is how long an endpoint stays reserved for a worker that has died. A
	// running worker renews the lease, and holds no database connection in between.
	leaseLength   = 8 * time.Second
	renewInterval = leaseLength / 4
)

var errLeaseLost = errors.New("another job has taken the endpoint over")

// withLease runs work as the endpoint's only sender. It does nothing if another worker
// has the lease. The work is cancelled if the lease cannot be renewed.
func (s *Service) withLease(
	ctx context.Context, businessID, endpointID string, work func(context.Context) error,
) error {
	now := s.Now()
	until := now.Add(leaseLength)
	acquired, err := s.DB.AcquireEndpointLease(ctx, until, businessID, endpointID, now)
	if err != nil {
		return fmt.Errorf("occupy the endpoint: %w", err)
	}
	if acquired == 0 {
		return nil
	}

	workCtx, stop := context.WithCancel(ctx)
	defer stop()
	done := make(chan struct{})
	renewErr := make(chan error, 1)
	go func() {
		defer stop()
		renewErr <- s.renewLease(ctx, businessID, endpointID, &until, done)
	}()
	err = func() error {
		defer close(done)
		return work(workCtx)
	}()
	err = errors.Join(<-renewErr, err)

	// Release the lease during a shutdown too, so that the next process need not wait for it.
	releaseCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	return errors.Join(err, s.DB.ReleaseEndpointLease(releaseCtx, businessID, endpointID, until))
}

// renewLease extends the lease, and updates until, for as long as done is open.
func (s *Service) renewLease(
	ctx context.Context, businessID, endpointID string, until *time.Time, done <-chan struct{},
) error {
	for {
		select {
		case <-done:
			return nil
		case <-time.After(renewInterval):
		}
		next := s.Now().Add(leaseLength)
		renewCtx, cancel := context.WithTimeout(ctx, leaseLength-renewInterval)
		renewed, err := s.DB.RenewEndpointLease(renewCtx, next, businessID, endpointID, *until)
		cancel()
		if err != nil {
			return fmt.Errorf("keep the endpoint: %w", err)
		}
		if renewed == 0 {
			return errLeaseLost
		}
		*until = next
	}
}

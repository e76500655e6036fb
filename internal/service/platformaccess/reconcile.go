package platformaccess

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	// verifySlice is how long one job verifies before it hands on to the next.
	verifySlice   = 25 * time.Second
	surveyTimeout = 15 * time.Second
	// giveUpAfter is how many unanswered checks in a row end a pass.
	giveUpAfter = 5
)

var errRepair = errors.New("the access could not be given back")

// ReconcileAll starts a pass for every connection, and clears out old rows.
func (s *Service) ReconcileAll(ctx context.Context) error {
	err := s.DB.InTx(ctx, func(tx *store.Tx) error {
		connections, err := tx.ListEveryConnection(ctx, typesWith[integration.Platform](s.Integrations))
		for _, conn := range connections {
			tx.Enqueue(queue.Reconcile{BusinessID: conn.BusinessID, Type: conn.Type})
		}
		return err
	})
	yesterday := s.Now().Add(-day)
	return errors.Join(err, s.DB.PruneQuotaUses(ctx, yesterday), s.DB.PruneConsents(ctx, yesterday))
}

// Reconcile tests a connection, resumes it if it has mended by itself, and has
// each of its targets verified.
func (s *Service) Reconcile(ctx context.Context, businessID string, kind domain.IntegrationType) error {
	conn, err := s.Connection(ctx, businessID, kind)
	if err != nil || !conn.Ready() {
		return err
	}
	if wait := conn.pause(s.Now()); wait > 0 {
		return RetryAfter{wait}
	}
	if err := s.check(ctx, conn); err != nil {
		_, retry := outcomeOf(err)
		return retry
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		targets, err := tx.ListBusyTargets(ctx, businessID, kind)
		if err != nil {
			return fmt.Errorf("list the targets: %w", err)
		}
		busy := []string{}
		for _, row := range targets {
			busy = append(busy, row.Target)
			tx.Enqueue(queue.VerifyTarget{BusinessID: businessID, Type: kind, Target: row.Target})
		}
		tx.Enqueue(queue.ResumeConnection{BusinessID: businessID, Type: kind, Routine: !conn.Halted})
		if err := tx.ClearIdlePlaces(ctx, businessID, kind, busy); err != nil {
			return err
		}
		return tx.ClearConnectionAlert(ctx, businessID, kind, conn.Halted)
	})
}

// VerifyTarget looks for drift at one target. A bulk listing only ever clears
// an account: whoever it lacks is checked singly, under the account's lock.
func (s *Service) VerifyTarget(ctx context.Context, job queue.VerifyTarget) error {
	conn, err := s.Connection(ctx, job.BusinessID, job.Type)
	if err != nil || conn.halt() != nil {
		return err
	}
	if wait := conn.pause(s.Now()); wait > 0 {
		return RetryAfter{wait}
	}
	rows, err := s.DB.ListBindingsToVerify(ctx, job.BusinessID, job.Type, job.Target, job.After)
	if err != nil {
		return fmt.Errorf("list the bindings: %w", err)
	}
	if len(rows) == 0 && job.Troubled {
		return nil
	}
	if len(rows) == 0 {
		return s.placeTrouble(ctx, conn, job.Target, nil)
	}
	stop := time.Now().Add(verifySlice)
	listed, err := s.survey(ctx, conn, job.Target, len(rows))
	if err != nil {
		return err
	}
	unanswered := 0
	for _, row := range rows {
		if time.Now().After(stop) {
			break
		}
		var err error
		if row.Placement.Presence != domain.PresenceIn || !listed(row.Placement.AccountID, row.Binding.Config) {
			err = s.onPlacement(ctx, job.BusinessID, row.Placement.ID, func(v *visit) error { return v.verify(ctx, row.Binding.ID) })
		}
		switch failure := integration.FailureOf(err); {
		case err == nil:
			unanswered = 0
		case failure.RetryAfter > 0:
			job.NotBefore = time.Now().Add(failure.RetryAfter)
			return s.enqueue(ctx, job)
		case failure.Kind == integration.Broken:
			return nil
		case failure.Kind == integration.MerchantMustAct:
			// One repair that is refused says nothing about the other accounts.
			if job.Troubled = true; !errors.Is(err, errRepair) {
				return s.placeTrouble(ctx, conn, job.Target, failure)
			}
			if err := s.placeTrouble(ctx, conn, job.Target, failure); err != nil {
				return err
			}
		default:
			s.Logger.WarnContext(ctx, "access could not be verified", "platform", job.Type, "grant_id", row.Binding.GrantID, "error", err)
			if unanswered++; unanswered == giveUpAfter {
				return nil
			}
		}
		job.After = row.Binding.ID
	}
	// A pass that ends without an answer has not shown that anything is mended.
	job.Troubled = job.Troubled || unanswered == len(rows)
	job.NotBefore = time.Time{}
	return s.enqueue(ctx, job)
}

// survey asks for a bulk listing. Where there is none to be had, nobody is listed.
func (s *Service) survey(ctx context.Context, conn *ConnectionDetails, target string, calls int) (func(string, json.RawMessage) bool, error) {
	nobody := func(string, json.RawMessage) bool { return false }
	surveyor, ok := conn.Platform.(integration.Surveyor)
	if !ok || calls < 2 {
		return nobody, nil
	}
	bounded, cancel := context.WithTimeout(ctx, surveyTimeout)
	defer cancel()
	listed, err := surveyor.Survey(bounded, conn.App, target, calls)
	if err != nil {
		return nobody, s.heed(ctx, conn, integration.FailureOf(err))
	}
	return listed, nil
}

// placeTrouble raises the alert for a target that cannot be checked, or with nil ends it.
func (s *Service) placeTrouble(ctx context.Context, conn *ConnectionDetails, target string, failure *integration.Failure) error {
	if failure != nil {
		return errors.Join(s.DB.SetPlaceAlert(ctx, conn.BusinessID, conn.Type, target, failure.Message), s.raise(ctx, conn, failure))
	}
	return errors.Join(s.DB.SetPlaceAlert(ctx, conn.BusinessID, conn.Type, target, ""), s.DB.ClearConnectionAlert(ctx, conn.BusinessID, conn.Type, false))
}

func (v *visit) verify(ctx context.Context, bindingID string) error {
	for _, row := range v.rows {
		b := row.Binding
		if b.ID != bindingID || b.ReleasedAt != nil || b.Applied != b.Asked || row.Grant.At(v.Now()).Status != domain.GrantDelivered {
			continue
		}
		order, err := v.order(ctx, row.Grant, b.Config)
		if err != nil {
			return err
		}
		var presence domain.Presence
		err = v.call(ctx, func() (err error) {
			presence, err = v.conn.Platform.Verify(ctx, order)
			return err
		})
		if err != nil {
			return err
		}
		if presence != domain.PresenceOut {
			return v.see(ctx, presence, v.placement.URL)
		}
		// The choice is the merchant's present one, not that of the day of delivery.
		entitlements, err := v.DB.GetEntitlements(ctx, b.BusinessID, []string{row.Grant.EntitlementID})
		if err != nil {
			return fmt.Errorf("load the entitlement: %w", err)
		}
		if len(entitlements) == 1 && integration.DecodeConfig[integration.Drift](entitlements[0].Config).Repairs() {
			if err := v.give(ctx, row, true); err != nil {
				return errors.Join(errRepair, err)
			}
			return nil
		}
		if err := v.Lifecycle.RecordDrift(ctx, v.asPlatform(b.BusinessID, row.Grant.Type), b.GrantID); err != nil {
			return err
		}
		return v.DB.SetApplied(ctx, 0, b.BusinessID, []string{b.ID})
	}
	return nil
}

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
	// verifyTimeBudget is how long one job verifies before it queues the next.
	verifyTimeBudget   = 25 * time.Second
	listMembersTimeout = 15 * time.Second
	// maxFailedChecks is how many checks in a row may fail before a pass ends.
	maxFailedChecks = 5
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

// Reconcile tests a connection, resumes it if it works again, and queues a
// VerifyTarget job for each of its targets.
func (s *Service) Reconcile(ctx context.Context, businessID string, kind domain.IntegrationType) error {
	conn, err := s.Connection(ctx, businessID, kind)
	if err != nil {
		return err
	}
	if !conn.Ready() {
		return nil
	}
	if wait := conn.remainingPause(s.Now()); wait > 0 {
		return RetryAfter{wait}
	}
	if err := s.checkConnection(ctx, conn); err != nil {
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

// VerifyTarget looks for drift at one target. The lists of members and invitations can only confirm
// what is recorded. Any other account is checked by itself, under the account's lock.
func (s *Service) VerifyTarget(ctx context.Context, job queue.VerifyTarget) error {
	conn, err := s.Connection(ctx, job.BusinessID, job.Type)
	if err != nil {
		return err
	}
	if conn.haltReason() != nil {
		return nil
	}
	if wait := conn.remainingPause(s.Now()); wait > 0 {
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
		return s.clearPlaceAlert(ctx, conn, job.Target)
	}
	hasAccess, err := s.listMembers(ctx, conn, job.Target, len(rows))
	if err != nil {
		return err
	}
	invitations, err := s.listInvitations(ctx, conn, job.Target, rows)
	if err != nil {
		return err
	}
	stop := time.Now().Add(verifyTimeBudget)
	failedChecks := 0
	for _, row := range rows {
		if time.Now().After(stop) {
			break
		}
		listed, isListed := invitations[row.Placement.AccountID]
		if hasAccess(row.Placement.AccountID, row.Binding.Config) {
			listed = domain.PresenceIn
			isListed = true
		}
		var err error
		if !isListed || listed != row.Placement.Presence {
			err = s.withPlacement(ctx, job.BusinessID, row.Placement.ID, func(p *lockedPlacement) error {
				return p.verify(ctx, row.Binding.ID)
			})
		}
		failure := integration.FailureOf(err)
		switch {
		case err == nil:
			failedChecks = 0
		case failure.RetryAfter > 0:
			job.NotBefore = time.Now().Add(failure.RetryAfter)
			return s.enqueue(ctx, job)
		case failure.Kind == integration.Broken:
			return nil
		case failure.Kind == integration.MerchantMustAct:
			job.Troubled = true
			if err := s.raisePlaceAlert(ctx, conn, job.Target, failure); err != nil {
				return err
			}
			// Only a refused repair lets the pass continue, since it says nothing about the other accounts.
			if !errors.Is(err, errRepair) {
				return nil
			}
		default:
			s.Logger.WarnContext(ctx, "access could not be verified",
				"platform", job.Type, "grant_id", row.Binding.GrantID, "error", err)
			failedChecks++
			if failedChecks == maxFailedChecks {
				return nil
			}
		}
		job.After = row.Binding.ID
	}
	// If every check failed, nothing shows that the target works, so its alert stays.
	job.Troubled = job.Troubled || failedChecks == len(rows)
	job.NotBefore = time.Time{}
	return s.enqueue(ctx, job)
}

// listMembers fetches a target's member list. If there is none, the result accepts nobody.
func (s *Service) listMembers(
	ctx context.Context, conn *ConnectionDetails, target string, calls int,
) (integration.HasAccess, error) {
	nobody := func(string, json.RawMessage) bool { return false }
	lister, ok := conn.Platform.(integration.MemberLister)
	if !ok || calls < 2 {
		return nobody, nil
	}
	bounded, cancel := context.WithTimeout(ctx, listMembersTimeout)
	defer cancel()
	hasAccess, err := lister.ListMembers(bounded, conn.App, target, calls)
	if err != nil {
		return nobody, s.recordFailure(ctx, conn, integration.FailureOf(err))
	}
	return hasAccess, nil
}

// listInvitations fetches a target's invitations, if several of the rows have one. The result may be empty.
func (s *Service) listInvitations(
	ctx context.Context, conn *ConnectionDetails, target string, rows []store.ListBindingsToVerifyRow,
) (map[string]domain.Presence, error) {
	invited := 0
	for _, row := range rows {
		if row.Placement.Presence == domain.PresenceInvited || row.Placement.Presence == domain.PresenceLapsed {
			invited++
		}
	}
	lister, ok := conn.Platform.(integration.InvitationLister)
	if !ok || invited < 2 {
		return nil, nil
	}
	bounded, cancel := context.WithTimeout(ctx, listMembersTimeout)
	defer cancel()
	// The pages that were read before a failure still confirm their accounts.
	invitations, err := lister.ListInvitations(bounded, conn.App, target, invited)
	if err != nil {
		return invitations, s.recordFailure(ctx, conn, integration.FailureOf(err))
	}
	return invitations, nil
}

// raisePlaceAlert tells the merchant that a target cannot be checked.
func (s *Service) raisePlaceAlert(
	ctx context.Context, conn *ConnectionDetails, target string, failure *integration.Failure,
) error {
	return errors.Join(
		s.DB.SetPlaceAlert(ctx, conn.BusinessID, conn.Type, target, failure.Message),
		s.raiseAlert(ctx, conn, failure),
	)
}

func (s *Service) clearPlaceAlert(ctx context.Context, conn *ConnectionDetails, target string) error {
	return errors.Join(
		s.DB.SetPlaceAlert(ctx, conn.BusinessID, conn.Type, target, ""),
		s.DB.ClearConnectionAlert(ctx, conn.BusinessID, conn.Type, false),
	)
}

// verify checks one delivered binding. If its access is gone, it repairs it or revokes the grant.
func (p *lockedPlacement) verify(ctx context.Context, bindingID string) error {
	for _, row := range p.rows {
		b := row.Binding
		isApplied := b.ReleasedAt == nil && b.Applied == b.Asked
		if b.ID != bindingID || !isApplied || row.Grant.At(p.Now()).Status != domain.GrantDelivered {
			continue
		}
		req, err := p.accessRequest(ctx, row.Grant, b.Config)
		if err != nil {
			return err
		}
		var presence domain.Presence
		err = p.call(ctx, func() (err error) {
			presence, err = p.conn.Platform.Verify(ctx, req)
			return err
		})
		failure := integration.FailureOf(err)
		if failure.Kind == integration.CustomerMustAct && failure != integration.ErrConsentNeeded {
			return p.recordUnusableAccount(ctx, row, failure)
		}
		if err != nil {
			return err
		}
		if presence != domain.PresenceOut {
			return p.savePresence(ctx, presence, p.placement.URL)
		}
		// Use the entitlement's present drift setting, not the one stored in the binding.
		entitlements, err := p.DB.GetEntitlements(ctx, b.BusinessID, []string{row.Grant.EntitlementID})
		if err != nil {
			return fmt.Errorf("load the entitlement: %w", err)
		}
		if len(entitlements) == 1 && integration.DecodeConfig[integration.Drift](entitlements[0].Config).Repairs() {
			if err := p.grantAccess(ctx, row, true); err != nil {
				return errors.Join(errRepair, err)
			}
			return nil
		}
		if err := p.Lifecycle.RecordDrift(ctx, p.asPlatform(b.BusinessID, row.Grant.Type), b.GrantID); err != nil {
			return err
		}
		return p.DB.SetApplied(ctx, 0, b.BusinessID, []string{b.ID})
	}
	return nil
}

// recordUnusableAccount fails a grant whose account can no longer hold access. It is
// not revoked, so the customer can continue with another account.
func (p *lockedPlacement) recordUnusableAccount(
	ctx context.Context, row store.ListPlacementBindingsRow, failure *integration.Failure,
) error {
	outcome, _ := outcomeOf(failure)
	if _, err := p.recordOutcome(ctx, row, outcome); err != nil {
		return err
	}
	return p.DB.SetApplied(ctx, 0, row.Binding.BusinessID, []string{row.Binding.ID})
}

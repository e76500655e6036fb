package accounts

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Team lists the users of a live business.
func (s *Service) Team(ctx context.Context, liveID string) ([]domain.Teammate, error) {
	return team(ctx, s.DB.Queries, liveID)
}

func team(ctx context.Context, q *store.Queries, liveID string) ([]domain.Teammate, error) {
	rows, err := q.ListTeam(ctx, liveID)
	if err != nil {
		return nil, fmt.Errorf("list the team: %w", err)
	}
	teammates := make([]domain.Teammate, len(rows))
	for i, row := range rows {
		teammates[i] = domain.Teammate(row)
	}
	return teammates, nil
}

// lockTeam locks a business's team until the transaction ends, and lists it.
func lockTeam(ctx context.Context, tx *store.Tx, liveID string) ([]domain.Teammate, error) {
	if err := tx.LockBusiness(ctx, liveID); err != nil {
		return nil, fmt.Errorf("lock the business: %w", err)
	}
	return team(ctx, tx.Queries, liveID)
}

func checkRole(problems *domain.Problems, role domain.Role) {
	if role != domain.RoleOwner && role != domain.RoleSupport {
		problems.Add("role", "Choose owner or support.")
	}
}

// SetRole changes what a user may do, from their next request on, and returns their address.
func (s *Service) SetRole(ctx context.Context, liveID, userID string, role domain.Role) (string, error) {
	endsAsOwner := role == domain.RoleOwner
	return s.changeTeammate(ctx, liveID, userID, endsAsOwner, func(tx *store.Tx, _ domain.Teammate) error {
		var problems domain.Problems
		checkRole(&problems, role)
		if len(problems) > 0 {
			return problems.Err()
		}
		return tx.SetRole(ctx, liveID, userID, role)
	})
}

// RemoveTeammate takes a user off a team, and returns their address. An account
// that is left without a business is deleted.
func (s *Service) RemoveTeammate(ctx context.Context, liveID, userID string) (string, error) {
	return s.changeTeammate(ctx, liveID, userID, false, func(tx *store.Tx, teammate domain.Teammate) error {
		// The lock keeps them from joining another team while we see whether they have one.
		if _, err := tx.LockUser(ctx, domain.EmailKey(teammate.Email)); err != nil {
			return fmt.Errorf("lock the user: %w", err)
		}
		if err := tx.DeleteMembership(ctx, liveID, userID); err != nil {
			return fmt.Errorf("end the membership: %w", err)
		}
		if err := tx.DeleteBusinessLogins(ctx, userID, liveID); err != nil {
			return fmt.Errorf("end the logins: %w", err)
		}
		return tx.DeleteUserWithoutBusiness(ctx, userID)
	})
}

// changeTeammate runs change on a locked team. It makes sure that the business keeps an
// owner. It also withdraws the invitations of a user who will not be an owner, so that they
// cannot use one to come back.
func (s *Service) changeTeammate(
	ctx context.Context, liveID, userID string, endsAsOwner bool, change func(*store.Tx, domain.Teammate) error,
) (email string, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		teammates, err := lockTeam(ctx, tx, liveID)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(teammates, func(m domain.Teammate) bool { return m.UserID == userID })
		if at < 0 {
			return domain.NotFound("team member")
		}
		email = teammates[at].Email
		if !endsAsOwner {
			isOtherOwner := func(m domain.Teammate) bool { return m.UserID != userID && m.Role == domain.RoleOwner }
			if !slices.ContainsFunc(teammates, isOtherOwner) {
				return domain.Refuse(domain.KindConflict,
					"%s is the only owner. Make someone else an owner first.", email)
			}
			if err := tx.DeleteInvitationsBy(ctx, liveID, email); err != nil {
				return fmt.Errorf("withdraw their invitations: %w", err)
			}
		}
		return change(tx, teammates[at])
	})
	return email, err
}

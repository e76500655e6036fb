package platformaccess

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	maxCredential = 8000
	// appWarningsTimeout limits how long a connection's page waits for the platform.
	appWarningsTimeout = 5 * time.Second
)

// Connect tests an app's credentials and, if they work, stores them. A blank secret
// keeps the stored one. If given is nil, the credentials from the settings are used.
func (s *Service) Connect(
	ctx context.Context, caller domain.Caller, kind domain.IntegrationType, given map[string]string,
) error {
	conn, err := s.Connection(ctx, caller.BusinessID, kind)
	if err != nil {
		return err
	}
	credentials, _ := s.credentialsFromSettings(conn)
	var sealed []byte
	if given != nil || !conn.InSettings {
		var problems domain.Problems
		for _, credential := range conn.Platform.Guide(conn.App).Credentials {
			value := strings.TrimSpace(given[credential.Name])
			if value == "" && credential.Secret && conn.Sealed != nil {
				value = conn.App.Credentials[credential.Name]
			}
			problems.Text(credential.Name, value, maxCredential)
			if value == "" || !credential.Long {
				problems.Required(credential.Name, value, maxCredential)
			}
			credentials[credential.Name] = value
		}
		if len(problems) > 0 {
			return problems.Err()
		}
		sealed = s.seal(scopedKey(caller.BusinessID, kind, ""), credentials)
	}
	conn.App.Credentials = credentials
	if err := conn.Platform.Check(ctx, conn.App); err != nil {
		return s.merchantError(ctx, conn, err)
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		err := tx.SaveConnection(ctx, store.SaveConnectionParams{
			BusinessID: caller.BusinessID,
			Type:       kind,
			Sealed:     sealed,
			AppID:      conn.App.AppID,
			AppName:    conn.App.AppName,
			CheckedAt:  s.Now(),
		})
		if err != nil {
			return fmt.Errorf("save the connection: %w", err)
		}
		return markWorking(ctx, tx, conn)
	})
}

// Test checks a connection now. If it works, the waiting deliveries and removals
// are retried and a reconciliation starts.
func (s *Service) Test(ctx context.Context, caller domain.Caller, kind domain.IntegrationType) error {
	conn, err := s.Connection(ctx, caller.BusinessID, kind)
	if err != nil {
		return err
	}
	if !conn.Tested {
		return domain.Refuse(domain.KindConflict, "%s is not connected.", conn.label())
	}
	if err := s.checkConnection(ctx, conn); err != nil {
		return s.merchantError(ctx, conn, err)
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error { return markWorking(ctx, tx, conn) })
}

// AppWarnings asks a platform what its app lacks. If the platform does not respond, the warning says that.
func (s *Service) AppWarnings(ctx context.Context, conn *ConnectionDetails) []string {
	inspector, ok := conn.Platform.(integration.AppInspector)
	if !ok || !conn.Tested || conn.Halted || conn.remainingPause(s.Now()) > 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, appWarningsTimeout)
	defer cancel()
	warnings, err := inspector.AppWarnings(ctx, conn.App)
	if err != nil {
		s.Logger.WarnContext(ctx, "an app's settings could not be checked", "platform", conn.Type, "error", err)
		return []string{"The app’s settings on " + conn.label() + " could not be checked just now."}
	}
	return warnings
}

// checkConnection tests the credentials, and records the result on the connection.
func (s *Service) checkConnection(ctx context.Context, conn *ConnectionDetails) error {
	err := conn.Platform.Check(ctx, conn.App)
	if err == nil {
		return s.DB.MarkConnectionChecked(ctx, conn.BusinessID, conn.Type, s.Now(), conn.App.AppName)
	}
	if recordErr := s.recordFailure(ctx, conn, integration.FailureOf(err)); recordErr != nil {
		return recordErr
	}
	return err
}

// markWorking clears a connection's alert, and queues the work that waited for it.
func markWorking(ctx context.Context, tx *store.Tx, conn *ConnectionDetails) error {
	tx.Enqueue(queue.ResumeConnection{BusinessID: conn.BusinessID, Type: conn.Type})
	tx.Enqueue(queue.Reconcile{BusinessID: conn.BusinessID, Type: conn.Type})
	return tx.ClearConnectionAlert(ctx, conn.BusinessID, conn.Type, true)
}

// merchantError converts a failed call to an error that a dashboard page can show.
func (s *Service) merchantError(ctx context.Context, conn *ConnectionDetails, err error) error {
	failure := integration.FailureOf(err)
	if failure.Kind == integration.RetryLater || failure.Kind == integration.Throttled {
		s.Logger.WarnContext(ctx, "a platform did not answer", "platform", conn.Type, "error", err)
		return domain.Refuse(domain.KindUnavailable,
			"%s did not answer just now, and nothing was changed. Try again in a moment.", conn.label())
	}
	return domain.Refuse(domain.KindInvalid, "%s", strings.TrimSpace(failure.Message+" "+failure.Remedy))
}

// Disconnect deletes the credentials and places. Access already given stays,
// and deliveries and removals wait until the platform is connected again.
func (s *Service) Disconnect(ctx context.Context, caller domain.Caller, kind domain.IntegrationType) error {
	return s.DB.DeleteConnection(ctx, caller.BusinessID, kind)
}

// Resume retries the grants and removals that waited for the merchant.
// A routine pass retries only the Pending grants.
func (s *Service) Resume(ctx context.Context, businessID string, kind domain.IntegrationType, routine bool) error {
	caller := s.asPlatform(businessID, kind)
	for after := ""; ; {
		grants, err := s.DB.ListGrantsAwaitingMerchant(ctx, businessID, kind, after)
		if err != nil {
			return fmt.Errorf("list the grants that wait: %w", err)
		}
		if len(grants) == 0 {
			break
		}
		for _, grant := range grants {
			after = grant.ID
			if routine && grant.Status != domain.GrantPending {
				continue
			}
			if err := s.Lifecycle.RecordOutcome(ctx, caller, grant.ID, waitingForPlatform, false); err != nil {
				return err
			}
		}
	}
	if routine {
		return nil
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		ids, err := tx.ListPlacementsToClear(ctx, businessID, kind)
		queueConverge(tx, businessID, ids...)
		return err
	})
}

func (s *Service) addPlaces(ctx context.Context, conn *ConnectionDetails, places ...integration.Place) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		for _, place := range places {
			if err := s.savePlace(ctx, tx.Queries, conn.BusinessID, conn.Type, place); err != nil {
				return err
			}
		}
		return markWorking(ctx, tx, conn)
	})
}

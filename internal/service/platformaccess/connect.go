package platformaccess

import (
	"context"
	"encoding/json"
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
	// pickTimeout bounds how long a form waits for a platform.
	pickTimeout = 12 * time.Second
)

// Connect tests an app's credentials and, if they work, stores them. A blank
// secret keeps the stored one. With none given, those of the settings are used.
func (s *Service) Connect(ctx context.Context, caller domain.Caller, kind domain.IntegrationType, given map[string]string) error {
	conn, err := s.Connection(ctx, caller.BusinessID, kind)
	if err != nil {
		return err
	}
	credentials, _ := s.settingsOf(conn)
	var sealed []byte
	if given != nil || !conn.InSettings {
		var problems domain.Problems
		for _, credential := range conn.Platform.Guide(conn.App).Credentials {
			value := strings.TrimSpace(given[credential.Name])
			if value == "" && credential.Secret && conn.Sealed != nil {
				value = conn.App.Credentials[credential.Name]
			}
			if problems.Text(credential.Name, value, maxCredential); value == "" || !credential.Long {
				problems.Required(credential.Name, value, maxCredential)
			}
			credentials[credential.Name] = value
		}
		if len(problems) > 0 {
			return problems.Err()
		}
		sealed = s.seal(owner(caller.BusinessID, kind, ""), credentials)
	}
	conn.App.Credentials = credentials
	if err := conn.Platform.Check(ctx, conn.App); err != nil {
		return s.explain(ctx, conn, err)
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		err := tx.SaveConnection(ctx, store.SaveConnectionParams{
			BusinessID: caller.BusinessID, Type: kind, Sealed: sealed, AppID: conn.App.AppID, AppName: conn.App.AppName, CheckedAt: s.Now(),
		})
		if err != nil {
			return fmt.Errorf("save the connection: %w", err)
		}
		return mended(ctx, tx, conn)
	})
}

// Test checks a connection now. If it works, whatever waited is sent round
// again and a reconciliation starts.
func (s *Service) Test(ctx context.Context, caller domain.Caller, kind domain.IntegrationType) error {
	conn, err := s.Connection(ctx, caller.BusinessID, kind)
	if err != nil {
		return err
	}
	if !conn.Tested {
		return domain.Refuse(domain.KindConflict, "%s is not connected.", conn.label())
	}
	if err := s.check(ctx, conn); err != nil {
		return s.explain(ctx, conn, err)
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error { return mended(ctx, tx, conn) })
}

func (s *Service) check(ctx context.Context, conn *ConnectionDetails) error {
	err := conn.Platform.Check(ctx, conn.App)
	if err == nil {
		return s.DB.MarkConnectionChecked(ctx, conn.BusinessID, conn.Type, s.Now(), conn.App.AppName)
	}
	if heedErr := s.heed(ctx, conn, integration.FailureOf(err)); heedErr != nil {
		return heedErr
	}
	return err
}

func mended(ctx context.Context, tx *store.Tx, conn *ConnectionDetails) error {
	tx.Enqueue(queue.ResumeConnection{BusinessID: conn.BusinessID, Type: conn.Type}, queue.Reconcile{BusinessID: conn.BusinessID, Type: conn.Type})
	return tx.ClearConnectionAlert(ctx, conn.BusinessID, conn.Type, true)
}

// explain words a failed call for a merchant who is waiting at a page.
func (s *Service) explain(ctx context.Context, conn *ConnectionDetails, err error) error {
	failure := integration.FailureOf(err)
	if failure.Kind == integration.RetryLater || failure.Kind == integration.Throttled {
		s.Logger.WarnContext(ctx, "a platform did not answer", "platform", conn.Type, "error", err)
		return domain.Refuse(domain.KindUnavailable, "%s did not answer just now, and nothing was changed. Try again in a moment.", conn.label())
	}
	return domain.Refuse(domain.KindInvalid, "%s", strings.TrimSpace(failure.Message+" "+failure.Remedy))
}

// Disconnect forgets the credentials and places. Access already given stays,
// and deliveries and removals wait until the platform is connected again.
func (s *Service) Disconnect(ctx context.Context, caller domain.Caller, kind domain.IntegrationType) error {
	return s.DB.DeleteConnection(ctx, caller.BusinessID, kind)
}

// Resume sends round again the grants and removals that waited for the merchant.
// A routine pass takes only the Pending grants.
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
			if after = grant.ID; routine && grant.Status != domain.GrantPending {
				continue
			}
			if err := s.Lifecycle.RecordOutcome(ctx, caller, grant.ID, underWay, false); err != nil {
				return err
			}
		}
	}
	if routine {
		return nil
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		ids, err := tx.ListPlacementsToClear(ctx, businessID, kind)
		converge(tx, businessID, ids...)
		return err
	})
}

// ValidateTarget refuses an entitlement's settings if they need a connection that the
// business lacks, or name a place that it has not proved to control.
func (s *Service) ValidateTarget(ctx context.Context, tx *store.Tx, e domain.Entitlement) error {
	if platform, ok := integration.As[integration.Platform](s.Integrations, e.Type); !ok || platform.Handover(e.Config) != domain.HandoverByPlatform {
		return nil
	}
	conn, err := s.load(ctx, tx.Queries, e.BusinessID, e.Type)
	if err != nil {
		return err
	}
	if !conn.Ready() {
		return domain.Refuse(domain.KindInvalid, "%s is not connected. Connect it first, at %s.", conn.label(), conn.App.PageURL).
			WithCode("PLATFORM_NOT_CONNECTED").OnField("integration_type")
	}
	var problems domain.Problems
	_, nested := conn.Platform.Target(conn.App, e.Config)
	problems.Nest("integration_config", nested)
	return problems.Err()
}

// Probe asks the platform about an entitlement's new settings, and refuses those
// that can never work. An outage refuses nothing, and what [Service.ValidateTarget] refuses is left to it.
func (s *Service) Probe(ctx context.Context, e domain.Entitlement) error {
	prober, conn, err := usableConnection[integration.Prober](ctx, s, e)
	if err != nil {
		return err
	}
	if conn == nil || conn.pause(s.Now()) > 0 {
		return nil
	}
	if _, unplaced := conn.Platform.Target(conn.App, e.Config); len(unplaced) > 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, pickTimeout)
	defer cancel()
	nested, err := prober.Probe(ctx, conn.App, e.Config)
	if err != nil {
		s.Logger.WarnContext(ctx, "settings could not be checked", "platform", e.Type, "error", err)
	}
	var problems domain.Problems
	problems.Nest("integration_config", nested)
	return problems.Err()
}

// Pick fills the pickers and warnings of an entitlement form. A platform that
// does not answer costs a warning, and the form still works.
func (s *Service) Pick(ctx context.Context, conn *ConnectionDetails, config json.RawMessage) integration.Picks {
	if !conn.Ready() {
		return integration.Picks{}
	}
	ctx, cancel := context.WithTimeout(ctx, pickTimeout)
	defer cancel()
	picks, err := conn.Platform.Pick(ctx, conn.App, config)
	if err != nil {
		picks.Warnings = append(picks.Warnings, "These settings could not be checked. "+s.explain(ctx, conn, err).Error())
	}
	return picks
}

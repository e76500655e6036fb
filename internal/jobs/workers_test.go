package jobs_test

import (
	"strings"
	"testing"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

func run(env *apptest.Env, jobs ...river.JobArgs) {
	env.T.Helper()
	env.Must(env.DB.InTx(env.T.Context(), func(tx *store.Tx) error {
		for _, job := range jobs {
			tx.Enqueue(job)
		}
		return nil
	}))
	env.Drain()
}

func TestAJobWhoseOwnSubjectIsGoneIsDone(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	business := env.Business.ID
	run(env,
		queue.ApplyEvent{BusinessID: business, EventID: "gone"},
		queue.CompleteEvent{BusinessID: business, EventID: "gone"},
		queue.CatchUp{BusinessID: business, SourceID: "gone"},
		queue.ApplyDeadlines{BusinessID: business, PurchaseID: "gone"},
		queue.ServePool{BusinessID: business, EntitlementID: "gone"},
		queue.RunImport{BusinessID: business, ImportID: "gone"},
		queue.AdvanceBulkAction{BusinessID: business, ActionID: "gone"},
		queue.FinishErasure{BusinessID: business, CustomerID: "gone"},
		queue.PlaceGrants{BusinessID: business, CustomerID: "gone", Type: "discord"},
		queue.Converge{BusinessID: business, PlacementID: "gone"},
		queue.ResumeConnection{BusinessID: business, Type: "discord"},
		queue.Reconcile{BusinessID: business, Type: "discord"},
		queue.VerifyTarget{BusinessID: business, Type: "discord", Target: "gone"},
		queue.AlertConnection{BusinessID: business, Type: "discord"},
		queue.PurgeFile{BusinessID: business, FileID: "gone"},
		queue.SendWebhooks{BusinessID: business, EndpointID: "gone"},
		queue.SendDelivery{BusinessID: business, MailID: "gone"},
		queue.SendSignIn{BusinessID: business, SignInID: "gone"},
		queue.SendInvitation{InvitationID: "gone"},
		queue.SendPasswordReset{ResetID: "gone"},
	)
	if left := env.Count("river_job WHERE state <> 'completed'"); left != 0 {
		t.Errorf("%d jobs are not done", left)
	}
}

func TestAnyOtherNotFoundErrorIsLoggedAndRetried(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	const cause = "No such platform was found."
	env.ExpectFailure(cause)
	business := env.Business.ID
	env.Exec(`INSERT INTO placements (id, business_id, type, target, account_id, scope)
		VALUES ('plc_1', $1, 'unknown', '', '', '')`, business)
	run(env,
		queue.Converge{BusinessID: business, PlacementID: "plc_1"},
		queue.PlaceGrants{BusinessID: business, CustomerID: "cus_1", Type: "unknown"},
	)
	retried := env.Count("river_job WHERE state <> 'completed' AND finalized_at IS NULL AND errors IS NOT NULL")
	if retried != 2 || !strings.Contains(env.Log(), cause) {
		t.Errorf("%d jobs wait for a retry, and the log is:\n%s", retried, env.Log())
	}
}

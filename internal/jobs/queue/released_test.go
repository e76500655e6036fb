package queue

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/riverqueue/river"
)

// released is each job as a release has queued it. A line is added, and never edited.
var released = []struct {
	job        river.JobArgs
	kind, args string
}{
	{&AdvanceBulkAction{}, "advance_bulk_action", `{"business_id":"x","action_id":"x"}`},
	{&AlertConnection{}, "alert_connection", `{"business_id":"x","type":"x"}`},
	{&ApplyEvent{}, "apply_event", `{"business_id":"x","event_id":"x"}`},
	{&CatchUp{}, "catch_up", `{"business_id":"x","source_id":"x","import":true,"since":"2026-01-01T00:00:00Z","until":"2026-01-01T00:00:00Z","cursor":"x"}`},
	{&CompleteEvent{}, "complete_event", `{"business_id":"x","event_id":"x"}`},
	{&Converge{}, "converge", `{"business_id":"x","placement_id":"x"}`},
	{&FinishErasure{}, "finish_erasure", `{"business_id":"x","customer_id":"x"}`},
	{&UpdateTotals{}, "fold_tallies", `{}`},
	{&PlaceGrants{}, "place_grants", `{"business_id":"x","customer_id":"x","type":"x"}`},
	{&PurgeFile{}, "purge_file", `{"business_id":"x","file_id":"x"}`},
	{&Reconcile{}, "reconcile", `{"business_id":"x","type":"x"}`},
	{&ReconcileAll{}, "reconcile_all", `{}`},
	{&ReplanHolds{}, "replan_holds", `{"business_id":"x","after_id":"x","not_before":"2026-01-01T00:00:00Z"}`},
	{&ResendFailedMails{}, "resend_failed_mails", `{"business_id":"x","after_id":"x"}`},
	{&ResumeConnection{}, "resume_connection", `{"business_id":"x","type":"x","routine":true}`},
	{&RunImport{}, "run_import", `{"business_id":"x","import_id":"x"}`},
	{&SendDelivery{}, "send_delivery", `{"business_id":"x","mail_id":"x"}`},
	{&SendDigests{}, "send_digests", `{}`},
	{&SendInvitation{}, "send_invitation", `{"invitation_id":"x"}`},
	{&SendPasswordReset{}, "send_password_reset", `{"reset_id":"x"}`},
	{&SendSignIn{}, "send_sign_in", `{"business_id":"x","sign_in_id":"x"}`},
	{&SendWebhooks{}, "send_webhooks", `{"business_id":"x","endpoint_id":"x","due_at":"2026-01-01T00:00:00Z"}`},
	{&ServePool{}, "serve_pool", `{"business_id":"x","entitlement_id":"x"}`},
	{&ApplyDeadlines{}, "settle_purchase", `{"business_id":"x","purchase_id":"x","due_at":"2026-01-01T00:00:00Z"}`},
	{&MaintainSources{}, "tend_sources", `{}`},
	{&CleanUp{}, "tidy", `{}`},
	{&VerifyTarget{}, "verify_target",
		`{"business_id":"x","type":"x","target":"x","after":"x","troubled":true,"not_before":"2026-01-01T00:00:00Z"}`},
	{&WakeEvents{}, "wake_events", `{"business_id":"x","keys":["x"]}`},
}

func TestJobsQueuedByAnEarlierReleaseAreStillRead(t *testing.T) {
	for _, stored := range released {
		decoder := json.NewDecoder(strings.NewReader(stored.args))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(stored.job); err != nil || stored.job.Kind() != stored.kind {
			t.Errorf("%s is now %s (%v)", stored.kind, stored.job.Kind(), err)
		}
	}
}

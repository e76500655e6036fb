package inbox

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// recordEventOutcome stores the outcome of applying an event. missing describes
// the details that are still needed from the provider, if any.
func recordEventOutcome(
	ctx context.Context, tx *store.Tx, event domain.Event, result lifecycle.Result, missing string,
) error {
	// The missing details may show that this is a new purchase, so the payload is kept until they arrive.
	if result.Erased && missing == "" {
		if err := tx.ScrubEvents(ctx, event.ReceivedAt, event.BusinessID, []string{event.ID}); err != nil {
			return fmt.Errorf("remove the payload: %w", err)
		}
		return setOutcome(ctx, tx, event, domain.OutcomeIgnored,
			"This is about a customer who was erased, so it gives nothing and its payload is not kept.", nil)
	}
	reasons := result.Lacks
	if missing != "" {
		reasons = append(reasons, domain.WaitReason{Kind: domain.WaitForDetails, Message: missing})
	}
	if len(reasons) > 0 {
		var distinct domain.WaitReasons
		var causes, unlinked []string
		for _, reason := range reasons {
			isSame := func(other domain.WaitReason) bool {
				return other.Message == reason.Message && slices.Equal(other.Refs, reason.Refs)
			}
			if !slices.ContainsFunc(distinct, isSame) {
				distinct = append(distinct, reason)
			}
		}
		for _, reason := range distinct {
			if reason.Kind == domain.WaitForProduct {
				unlinked = append(unlinked, reason.Refs[len(reason.Refs)-1])
			} else {
				causes = append(causes, reason.Message)
			}
		}
		if len(unlinked) > 0 {
			causes = append(causes, "No product is linked to "+strings.Join(slices.Compact(unlinked), ", ")+".")
		}
		return setOutcome(ctx, tx, event, domain.OutcomeWaiting, strings.Join(slices.Compact(causes), " "), distinct)
	}

	if result.Ignored != "" && event.Outcome != domain.OutcomeApplied {
		return setOutcome(ctx, tx, event, domain.OutcomeIgnored, result.Ignored, nil)
	}
	applied := result.Changed || event.Outcome == domain.OutcomeApplied
	if !applied && event.Outcome != domain.OutcomeReceived {
		var err error
		applied, err = tx.EventHasHistory(ctx, event.BusinessID, event.ID)
		if err != nil {
			return err
		}
	}
	if applied {
		return setOutcome(ctx, tx, event, domain.OutcomeApplied, "", nil)
	}
	return setOutcome(ctx, tx, event, domain.OutcomeDuplicate, "", nil)
}

func setOutcome(
	ctx context.Context, tx *store.Tx, event domain.Event, outcome domain.Outcome, cause string,
	reasons domain.WaitReasons,
) error {
	var waitKeys []string
	for _, reason := range reasons {
		for _, ref := range slices.Concat(reason.Refs, reason.Fallbacks) {
			waitKeys = append(waitKeys, domain.WaitKey(reason.Kind, event.Provider, ref))
		}
		if reason.Purchase != "" {
			waitKeys = append(waitKeys, domain.PurchaseWaitKey(event.Provider, reason.Purchase))
		}
	}
	if len(reasons) > 0 {
		waitKeys = append(waitKeys, apiKeyWaitKey(event.Provider))
	}
	err := tx.SetEventOutcome(ctx, store.SetEventOutcomeParams{
		BusinessID: event.BusinessID,
		ID:         event.ID,
		Outcome:    outcome,
		Cause:      domain.CleanLine(cause, domain.MaxDescription),
		WaitingOn:  store.NotNil(waitKeys),
		Lacks:      store.NotNil(reasons),
	})
	if err != nil {
		return fmt.Errorf("record the event's outcome: %w", err)
	}
	return nil
}

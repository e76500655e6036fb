package webhooks

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

const (
	// maxInFlight is the most concurrent requests to one endpoint.
	maxInFlight = 8
	batchSize   = 64
	// jobTimeBudget is how long one job keeps starting new attempts.
	jobTimeBudget = 20 * time.Second
)

// retryDelays is the wait after each failed attempt: eight attempts in 27 h 35 min.
var retryDelays = []time.Duration{
	5 * time.Second, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour, 10 * time.Hour, 10 * time.Hour,
}

// Send sends an endpoint its due messages, for at most [jobTimeBudget]. It returns
// when to run again, or nil if no message waits.
func (s *Service) Send(ctx context.Context, businessID, endpointID string) (next *time.Time, err error) {
	sendErr := s.withLease(ctx, businessID, endpointID, func(ctx context.Context) error {
		return s.sendDue(ctx, businessID, endpointID)
	})

	// Checking after the lease is released finds a message whose own job could not get the lease.
	endpoint, err := s.Get(ctx, businessID, endpointID)
	if domain.KindOf(err) == domain.KindNotFound {
		// Deleting the endpoint took its lease and its messages, which is why sending failed.
		return nil, err
	}
	if err := cmp.Or(sendErr, err); err != nil {
		return nil, err
	}
	if endpoint.BusyUntil != nil {
		// The worker with the lease sends all that is due. Running again at its end covers that worker's crash.
		return endpoint.BusyUntil, nil
	}
	waiting, err := s.DB.ListNextMessages(ctx, businessID, endpointID, 1)
	if err != nil {
		return nil, err
	}
	if len(waiting) == 0 {
		return nil, nil
	}
	return &waiting[0].DueAt, nil
}

// sendDue sends until nothing is due or its time is up. Messages about one grant
// or access are sent in order, and the others concurrently.
func (s *Service) sendDue(ctx context.Context, businessID, endpointID string) error {
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	endpoint, err := s.Get(ctx, businessID, endpointID)
	if err != nil {
		return err
	}
	if endpoint.Disabled {
		return s.DB.StopMessages(ctx, businessID, endpointID)
	}
	limiter := rate.NewLimiter(rate.Inf, 1)
	if endpoint.RateLimit != nil {
		limiter.SetLimit(rate.Limit(*endpoint.RateLimit))
	}

	for end := time.Now().Add(jobTimeBudget); time.Now().Before(end); {
		waiting, err := s.DB.ListNextMessages(ctx, businessID, endpointID, batchSize)
		if err != nil {
			return fmt.Errorf("list the messages: %w", err)
		}
		runs := dueBySubject(waiting, s.Now())
		if len(runs) == 0 {
			break
		}
		var group errgroup.Group
		group.SetLimit(maxInFlight)
		for _, run := range runs {
			group.Go(func() error {
				for _, message := range run {
					if !time.Now().Before(end) {
						break
					}
					if err := limiter.Wait(ctx); err != nil {
						return err
					}
					if err := s.attempt(ctx, business, message); err != nil {
						return err
					}
				}
				return nil
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	// The next job starts with a new limiter, so wait here for the gap after the last request.
	return limiter.Wait(ctx)
}

// dueBySubject groups the messages that are due, keeping their order.
func dueBySubject(messages []domain.WebhookMessage, now time.Time) (runs [][]domain.WebhookMessage) {
	at := map[string]int{}
	for _, message := range messages {
		if message.DueAt.After(now) {
			break
		}
		if _, seen := at[message.SubjectID]; !seen {
			at[message.SubjectID] = len(runs)
			runs = append(runs, nil)
		}
		runs[at[message.SubjectID]] = append(runs[at[message.SubjectID]], message)
	}
	return runs
}

// attempt tries a message once and records the result. An outage of ours or a
// shutdown is returned as an error, and does not count as one of the message's attempts.
func (s *Service) attempt(ctx context.Context, business domain.Business, message domain.WebhookMessage) error {
	endpoint, err := s.Get(ctx, business.ID, message.EndpointID)
	if err != nil {
		return err
	}
	if endpoint.Disabled {
		return s.DB.StopMessages(ctx, business.ID, endpoint.ID)
	}
	var header http.Header
	body, err := s.Body(ctx, business, message)
	if err == nil {
		header, err = s.sign(endpoint, message.ID, body)
	}

	at := s.Now()
	started := time.Now()
	attempt := domain.WebhookAttempt{Error: "The message could not be written. The server’s log has the cause."}
	switch {
	case err == nil:
		attempt = s.Client.post(ctx, endpoint.URL, header, body)
	case store.IsUnavailable(err) || ctx.Err() != nil:
		return err
	default:
		// A message that cannot be encoded must not block the ones after it.
		s.Logger.ErrorContext(ctx, "cannot write a webhook", "message_id", message.ID, "error", err)
	}
	attempt.ID = domain.NewID(domain.PrefixAttempt)
	attempt.BusinessID = business.ID
	attempt.MessageID = message.ID
	attempt.At = at
	attempt.TookMillis = int32(time.Since(started).Milliseconds())
	return s.record(ctx, message, attempt)
}

func (s *Service) record(ctx context.Context, message domain.WebhookMessage, attempt domain.WebhookAttempt) error {
	result := store.SaveMessageResultParams{
		BusinessID: message.BusinessID,
		ID:         message.ID,
		WasDueAt:   message.DueAt,
		Status:     domain.MessageFailed,
		DueAt:      s.Now(),
	}
	switch {
	case attempt.Error == "":
		result.Status = domain.MessageDelivered
	case int(message.Attempts) < len(retryDelays) && !message.IsTest():
		result.Status = domain.MessagePending
		result.DueAt = result.DueAt.Add(retryDelays[message.Attempts])
	}
	if attempt.Response != "" {
		// The response to a webhook about an erasure may name the customer.
		if erased, err := s.DB.IsPurchaseErased(ctx, message.BusinessID, message.PurchaseID); err != nil || erased {
			attempt.Response = ""
		}
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.SaveMessageResult(ctx, result); err != nil {
			return fmt.Errorf("save the message's result: %w", err)
		}
		return tx.InsertAttempt(ctx, store.InsertAttemptParams(attempt))
	})
}

// sign returns the headers of an attempt, in the Standard Webhooks format.
func (s *Service) sign(e domain.WebhookEndpoint, messageID string, body []byte) (http.Header, error) {
	custom, err := s.openHeaders(e)
	if err != nil {
		return nil, err
	}
	header := http.Header{"Content-Type": {"application/json"}, "User-Agent": {"Grantline-Webhooks"}}
	for name, value := range custom {
		header.Set(name, value)
	}

	// The receiver compares the timestamp with its own clock, so it is the real time.
	sent := time.Now()
	sealed := [][]byte{e.Secret}
	if e.Rotating(s.Now()) {
		sealed = append(sealed, e.OldSecret)
	}
	signatures := make([]string, len(sealed))
	for i := range sealed {
		secret, err := s.Keyring.Open(e.ID, sealed[i])
		if err != nil {
			return nil, err
		}
		signer, err := standardwebhooks.NewWebhook(secret)
		if err == nil {
			signatures[i], err = signer.Sign(messageID, sent, body)
		}
		if err != nil {
			return nil, fmt.Errorf("sign the message: %w", err)
		}
	}
	header.Set("Webhook-Id", messageID)
	header.Set("Webhook-Timestamp", strconv.FormatInt(sent.Unix(), 10))
	header.Set("Webhook-Signature", strings.Join(signatures, " "))
	return header, nil
}

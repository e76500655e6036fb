package webhooks

import (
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
	// lanes is the most requests in flight to one endpoint.
	lanes     = 8
	batchSize = 64
	// turn is how long one job starts new attempts for.
	turn = 20 * time.Second
)

// retryGaps is the wait after each failed attempt: eight attempts in 27 h 35 min.
var retryGaps = []time.Duration{
	5 * time.Second, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour, 10 * time.Hour, 10 * time.Hour,
}

// Send takes one turn at sending an endpoint what is due. It returns when to
// come back, or nil if nothing waits.
func (s *Service) Send(ctx context.Context, businessID, endpointID string) (next *time.Time, err error) {
	err = s.occupying(ctx, businessID, endpointID, func(ctx context.Context) error { return s.takeTurn(ctx, businessID, endpointID) })
	if err != nil {
		return nil, err
	}

	// Looking after the endpoint is free catches a message whose own job found it busy.
	endpoint, err := s.Get(ctx, businessID, endpointID)
	if err != nil {
		return nil, err
	}
	if endpoint.BusyUntil != nil {
		// Whoever has it sends all that is due. Coming back then covers for their crash.
		return endpoint.BusyUntil, nil
	}
	waiting, err := s.DB.ListNextMessages(ctx, businessID, endpointID, 1)
	if err != nil || len(waiting) == 0 {
		return nil, err
	}
	return &waiting[0].DueAt, nil
}

// takeTurn sends until nothing is due or the turn is over. Messages about one
// grant or access go in order, and the others side by side.
func (s *Service) takeTurn(ctx context.Context, businessID, endpointID string) error {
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
	pace := rate.NewLimiter(rate.Inf, 1)
	if endpoint.RateLimit != nil {
		pace.SetLimit(rate.Limit(*endpoint.RateLimit))
	}

	for end := time.Now().Add(turn); time.Now().Before(end); {
		waiting, err := s.DB.ListNextMessages(ctx, businessID, endpointID, batchSize)
		if err != nil {
			return fmt.Errorf("list the messages: %w", err)
		}
		runs := dueBySubject(waiting, s.Now())
		if len(runs) == 0 {
			break
		}
		var group errgroup.Group
		group.SetLimit(lanes)
		for _, run := range runs {
			group.Go(func() (err error) {
				for i := 0; i < len(run) && err == nil && time.Now().Before(end); i++ {
					if err = pace.Wait(ctx); err == nil {
						err = s.attempt(ctx, business, run[i])
					}
				}
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	// The next turn starts at full pace, so this one waits out its last gap.
	return pace.Wait(ctx)
}

// dueBySubject groups the messages that are due, keeping their order.
func dueBySubject(messages []domain.WebhookMessage, now time.Time) (runs [][]domain.WebhookMessage) {
	at := map[string]int{}
	for _, message := range messages {
		if message.DueAt.After(now) {
			break
		}
		if _, seen := at[message.SubjectID]; !seen {
			at[message.SubjectID], runs = len(runs), append(runs, nil)
		}
		runs[at[message.SubjectID]] = append(runs[at[message.SubjectID]], message)
	}
	return runs
}

// attempt tries a message once and records what came of it. An outage of ours
// or a stop is an error, and costs the message none of its attempts.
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

	at, started := s.Now(), time.Now()
	attempt := domain.WebhookAttempt{Error: "The message could not be written. The server’s log has the cause."}
	switch {
	case err == nil:
		attempt = s.Client.post(ctx, endpoint.URL, header, body)
	case store.IsUnavailable(err) || ctx.Err() != nil:
		return err
	default:
		// One message that cannot be written must not hold up those behind it.
		s.Logger.ErrorContext(ctx, "cannot write a webhook", "message_id", message.ID, "error", err)
	}
	attempt.ID, attempt.BusinessID, attempt.MessageID = domain.NewID(domain.PrefixAttempt), business.ID, message.ID
	attempt.At, attempt.TookMillis = at, int32(time.Since(started).Milliseconds())
	return s.record(ctx, message, attempt)
}

func (s *Service) record(ctx context.Context, message domain.WebhookMessage, attempt domain.WebhookAttempt) error {
	settled := store.SaveMessageResultParams{
		BusinessID: message.BusinessID, ID: message.ID, WasDueAt: message.DueAt, Status: domain.MessageFailed, DueAt: s.Now(),
	}
	switch {
	case attempt.Error == "":
		settled.Status = domain.MessageDelivered
	case int(message.Attempts) < len(retryGaps) && !message.IsTest():
		settled.Status, settled.DueAt = domain.MessagePending, settled.DueAt.Add(retryGaps[message.Attempts])
	}
	if attempt.Response != "" {
		// The answer to the news of an erasure may well name the customer.
		if erased, err := s.DB.IsPurchaseErased(ctx, message.BusinessID, message.PurchaseID); err != nil || erased {
			attempt.Response = ""
		}
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		tx.Later("settle the message", func(q *store.Queries) error { return q.SaveMessageResult(ctx, settled) })
		return tx.InsertAttempt(ctx, store.InsertAttemptParams(attempt))
	})
}

// sign returns the headers of an attempt, as Standard Webhooks has them.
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
	sent, sealed := time.Now(), [][]byte{e.Secret}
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

package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

const (
	// digestMinAge is how long something must stay broken before it causes an e-mail.
	digestMinAge   = time.Hour
	digestInterval = 24 * time.Hour
)

// SendDigests tells the owners of each live business what has stayed broken, at
// most once a day. A digest that cannot be sent is left to the next call.
func (s *Service) SendDigests(ctx context.Context) error {
	lock, err := s.DB.TryLock(ctx, "digests")
	if err != nil {
		return err
	}
	if lock == nil {
		return nil
	}
	defer lock.Release(ctx)
	due, err := s.DB.ListBusinessesDueADigest(ctx, s.Now().Add(-digestInterval))
	for _, businessID := range due {
		err = errors.Join(err, s.sendDigest(ctx, businessID))
	}
	return err
}

func (s *Service) sendDigest(ctx context.Context, businessID string) error {
	now := s.Now()
	alerts, err := s.DB.ListAlerts(ctx, businessID, now)
	if err != nil {
		return err
	}
	due, err := s.isDigestDue(ctx, businessID, alerts, now.Add(-digestMinAge))
	if err != nil {
		return err
	}
	if !due {
		return nil
	}
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	content := s.Templates.Digest(business, alerts, now)
	id := "digest_" + businessID + now.UTC().Format("_20060102")
	if err := s.sendToOwners(ctx, id, business, "", content); err != nil {
		return fmt.Errorf("send the digest: %w", err)
	}
	return s.DB.RecordDigest(context.WithoutCancel(ctx), businessID, now)
}

// kindsThatCauseNoDigest are only mentioned in a digest. An empty product or entitlement may be
// intended, and a grant that waits for files counts by itself. Anyone can send a badly signed
// request. E-mails have a rule of their own.
var kindsThatCauseNoDigest = []domain.AlertKind{
	domain.AlertMails, domain.AlertEmptyEntitlements, domain.AlertEmptyProducts, domain.AlertRejections,
}

// isDigestDue reports whether something has been wrong since the cutoff. E-mails that had no
// mail server do not count, so that setting one sends nothing by itself.
func (s *Service) isDigestDue(
	ctx context.Context, businessID string, alerts []domain.Alert, cutoff time.Time,
) (bool, error) {
	isOld := func(alert domain.Alert) bool {
		return !slices.Contains(kindsThatCauseNoDigest, alert.Kind) && !alert.Since.After(cutoff)
	}
	if slices.ContainsFunc(alerts, isOld) {
		return true, nil
	}
	return s.DB.HasUnsentMailBefore(ctx, businessID, cutoff, domain.MailErrorNoServer)
}

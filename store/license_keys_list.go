package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// LicenseKeyFilter narrows a list of license keys. Zero fields match all.
type LicenseKeyFilter struct {
	CustomerID, ProductID  string
	Status                 domain.KeyStatus
	Origin                 domain.KeyOrigin
	CreatedFrom, CreatedTo *time.Time
}

// ListLicenseKeys lists keys. It compares the status at the time now, as
// [domain.LicenseKey.Status] does.
func (q *Queries) ListLicenseKeys(
	ctx context.Context, businessID string, f LicenseKeyFilter, now time.Time, page Page,
) ([]domain.LicenseKey, error) {
	const keysWithGrants = `license_keys t
		JOIN grants g ON g.business_id = t.business_id AND g.id = t.grant_id AND g.key_id = t.id`
	l := listFrom(keysWithGrants, businessID)
	whereSet(l, "g.customer_id = ?", f.CustomerID)
	whereSet(l, "g.product_id = ?", f.ProductID)
	whereSet(l, "t.origin = ?", f.Origin)
	whereSet(l, "t.created_at >= ?", f.CreatedFrom)
	whereSet(l, "t.created_at <= ?", f.CreatedTo)
	if f.Status != "" {
		l.where(`CASE
			WHEN g.lapses_at <= ? THEN CASE g.lapse_reason WHEN 'access_expired' THEN 'expired' ELSE 'disabled' END
			WHEN g.status <> 'Delivered' THEN CASE g.reason WHEN 'access_expired' THEN 'expired' ELSE 'disabled' END
			WHEN t.expires_at <= ? THEN 'expired' ELSE 'active' END = ?`, now, now, f.Status)
	}
	return listPage[domain.LicenseKey](ctx, q, l, page)
}

// DeviceFilter narrows a list of devices. Zero fields match all.
type DeviceFilter struct{ KeyID, GrantID string }

// ListDevices lists devices.
func (q *Queries) ListDevices(
	ctx context.Context, businessID string, f DeviceFilter, page Page,
) ([]domain.Device, error) {
	l := listFrom("devices t", businessID)
	if f.KeyID != "" {
		l.ownedBy("key_id", "?", f.KeyID)
	}
	if f.GrantID != "" {
		l.ownedBy("key_id", "(SELECT g.key_id FROM grants g WHERE g.business_id = $1 AND g.id = ?)", f.GrantID)
	}
	return listPage[domain.Device](ctx, q, l, page)
}

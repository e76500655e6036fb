// Package grantdetails reads grants together with all the rows needed to show them.
// The APIs, the pages and the e-mails all use it, so they agree. It applies a
// grant's deadline when it reads, so none of them waits for a job to see an expiry.
package grantdetails

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// Reader loads [domain.GrantDetails], with a fixed number of queries for any number of grants.
type Reader struct {
	DB           *store.DB
	Integrations integration.Registry
	Keyring      *secrets.Keyring
	Links        *links.Builder
	Now          domain.Clock
}

// Get returns one grant.
func (r *Reader) Get(ctx context.Context, businessID, grantID string) (domain.GrantDetails, error) {
	found, err := r.GetAll(ctx, businessID, []string{grantID})
	if err != nil {
		return domain.GrantDetails{}, err
	}
	if len(found) == 0 {
		return domain.GrantDetails{}, domain.NotFound("grant")
	}
	return found[0], nil
}

// ErrLinkEnded refuses a link from before a change of address or a reset of the links.
var ErrLinkEnded = domain.Refuse(domain.KindGone, "This link no longer works.")

// GetByLink returns the grant of a signed link, or [ErrLinkEnded]. ref is what a reader of
// package links returned.
func (r *Reader) GetByLink(ctx context.Context, businessID, ref string) (domain.GrantDetails, error) {
	grantID, generation := links.ParseGrantRef(ref)
	grant, err := r.Get(ctx, businessID, grantID)
	if err == nil && grant.LinkGeneration != generation {
		return domain.GrantDetails{}, ErrLinkEnded
	}
	return grant, err
}

// GetAll returns those of the grants that exist, oldest first.
func (r *Reader) GetAll(ctx context.Context, businessID string, grantIDs []string) ([]domain.GrantDetails, error) {
	grants, err := r.DB.GetGrants(ctx, businessID, grantIDs)
	if err != nil {
		return nil, fmt.Errorf("load grants: %w", err)
	}
	return r.loadDetails(ctx, businessID, grants)
}

// GetByKey returns the grant that has a license key.
func (r *Reader) GetByKey(ctx context.Context, businessID, keyID string) (domain.GrantDetails, error) {
	key, err := r.DB.GetLicenseKey(ctx, businessID, keyID)
	if err != nil {
		return domain.GrantDetails{}, store.OrNotFound(err, "license key")
	}
	return r.Get(ctx, businessID, key.GrantID)
}

// List returns the grants that match, newest first.
func (r *Reader) List(
	ctx context.Context, businessID string, filter store.GrantFilter, page store.Page,
) ([]domain.GrantDetails, error) {
	grants, err := r.DB.ListGrants(ctx, businessID, filter, r.Now(), page)
	if err != nil {
		return nil, fmt.Errorf("list grants: %w", err)
	}
	return r.loadDetails(ctx, businessID, grants)
}

// LoadDevices fills in the newest hundred devices of each grant's key.
func (r *Reader) LoadDevices(ctx context.Context, businessID string, grants ...domain.GrantDetails) error {
	keys := map[string]*domain.KeyDetails{}
	var ids []string
	for _, grant := range grants {
		if grant.Key != nil && grant.Key.Activations > 0 {
			keys[grant.Key.ID] = grant.Key
			ids = append(ids, grant.Key.ID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	devices, err := r.DB.ListNewestDevices(ctx, businessID, ids)
	if err != nil {
		return fmt.Errorf("load devices: %w", err)
	}
	for _, device := range devices {
		keys[device.KeyID].Devices = append(keys[device.KeyID].Devices, device)
	}
	return nil
}

// KeyRotations returns when the keys of a purchase were last replaced, by grant id.
func (r *Reader) KeyRotations(ctx context.Context, businessID, purchaseID string) (map[string]time.Time, error) {
	rotations, err := r.DB.ListKeyRotations(ctx, businessID, purchaseID, domain.StepKeyRotated)
	if err != nil {
		return nil, fmt.Errorf("look for replaced keys: %w", err)
	}
	rotated := make(map[string]time.Time, len(rotations))
	for _, rotation := range rotations {
		rotated[rotation.GrantID] = rotation.RotatedAt
	}
	return rotated, nil
}

func (r *Reader) loadDetails(
	ctx context.Context, businessID string, grants []domain.Grant,
) ([]domain.GrantDetails, error) {
	related, err := r.DB.GetGrantRelations(ctx, businessID, grants)
	if err != nil {
		return nil, fmt.Errorf("load what grants refer to: %w", err)
	}
	entitlements := byID(related.Entitlements, func(e domain.Entitlement) string { return e.ID })
	customers := byID(related.Customers, func(c domain.Customer) string { return c.ID })
	purchases := byID(related.Purchases, func(p domain.Purchase) string { return p.ID })
	products := byID(related.Products, func(p domain.Product) string { return p.ID })
	keys := byID(related.Keys, func(k store.KeyWithDevices) string { return k.ID })
	generations := byID(related.LinkGenerations, func(g store.GetLinkGenerationsRow) string { return g.PurchaseID })
	files := map[string][]domain.File{}
	for _, row := range related.Files {
		files[row.EntitlementID] = append(files[row.EntitlementID], row.File)
	}

	now := r.Now()
	all := make([]domain.GrantDetails, len(grants))
	for i, grant := range grants {
		details := domain.GrantDetails{
			Grant: grant.At(now), Entitlement: entitlements[grant.EntitlementID], Customer: customers[grant.CustomerID],
			Purchase: purchases[grant.PurchaseID], Product: products[grant.ProductID],
			LinkGeneration: generations[grant.PurchaseID].Generation,
		}
		if details.Status == domain.GrantDelivered {
			details.Files = files[grant.EntitlementID]
		}
		if row, ok := keys[grant.KeyID]; ok {
			text, err := r.Keyring.Open(grant.KeyID, row.Sealed)
			if err != nil {
				return nil, err
			}
			details.Key = &domain.KeyDetails{
				LicenseKey: row.LicenseKey, Text: text,
				Status: row.Status(grant, now), Activations: row.Devices,
			}
		}
		all[i] = details
	}
	return all, r.addPlatforms(ctx, businessID, all)
}

func byID[Row any](rows []Row, idOf func(Row) string) map[string]Row {
	index := make(map[string]Row, len(rows))
	for _, row := range rows {
		index[idOf(row)] = row
	}
	return index
}

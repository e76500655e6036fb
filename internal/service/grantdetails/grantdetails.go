// Package grantdetails reads grants together with all the rows needed to show them.
// The APIs, the pages and the e-mails all use it, so they agree. It applies a
// grant's deadline when it reads, so none of them waits for a job to see an expiry.
package grantdetails

import (
	"context"
	"fmt"
	"slices"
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
	related := relatedRows{ctx: ctx, businessID: businessID, grants: grants}
	entitlements := addQuery(&related, (*store.Queries).GetEntitlements,
		func(g domain.Grant) string { return g.EntitlementID }, func(e domain.Entitlement) string { return e.ID })
	customers := addQuery(&related, (*store.Queries).GetCustomers,
		func(g domain.Grant) string { return g.CustomerID }, func(c domain.Customer) string { return c.ID })
	purchases := addQuery(&related, (*store.Queries).GetPurchases,
		func(g domain.Grant) string { return g.PurchaseID }, func(p domain.Purchase) string { return p.ID })
	products := addQuery(&related, (*store.Queries).GetProducts,
		func(g domain.Grant) string { return g.ProductID }, func(p domain.Product) string { return p.ID })
	keys := addQuery(&related, (*store.Queries).GetLicenseKeys,
		func(g domain.Grant) string { return g.KeyID },
		func(row store.GetLicenseKeysRow) string { return row.LicenseKey.ID })
	var files map[string][]domain.File
	readFiles := func(q *store.Queries) (err error) {
		files, err = q.FilesByEntitlement(ctx, businessID, related.refs(entitlementOfFiles))
		return err
	}
	if err := r.DB.Together(ctx, append(related.queries, readFiles)...); err != nil {
		return nil, fmt.Errorf("load what grants refer to: %w", err)
	}

	now := r.Now()
	all := make([]domain.GrantDetails, len(grants))
	for i, grant := range grants {
		details := domain.GrantDetails{
			Grant: grant.At(now), Entitlement: entitlements[grant.EntitlementID], Customer: customers[grant.CustomerID],
			Purchase: purchases[grant.PurchaseID], Product: products[grant.ProductID],
		}
		if details.Status == domain.GrantDelivered {
			details.Files = files[grant.EntitlementID]
		}
		if row, ok := keys[grant.KeyID]; ok {
			text, err := r.Keyring.Open(grant.KeyID, row.LicenseKey.Sealed)
			if err != nil {
				return nil, err
			}
			details.Key = &domain.KeyDetails{
				LicenseKey: row.LicenseKey, Text: text,
				Status: row.LicenseKey.Status(grant, now), Activations: row.Devices,
			}
		}
		all[i] = details
	}
	return all, r.addPlatforms(ctx, businessID, all)
}

func entitlementOfFiles(g domain.Grant) string {
	if g.Type != domain.TypeDigitalFiles {
		return ""
	}
	return g.EntitlementID
}

// relatedRows gathers the queries for the rows that grants refer to.
type relatedRows struct {
	ctx        context.Context
	businessID string
	grants     []domain.Grant
	queries    []func(*store.Queries) error
}

// refs lists each id that the grants refer to once.
func (r *relatedRows) refs(refOf func(domain.Grant) string) (ids []string) {
	for _, grant := range r.grants {
		if id := refOf(grant); id != "" {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// addQuery adds a query to related. The returned map has the rows by id once the queries have run.
func addQuery[Row any](
	related *relatedRows, query func(*store.Queries, context.Context, string, []string) ([]Row, error),
	refOf func(domain.Grant) string, idOf func(Row) string,
) map[string]Row {
	byID := map[string]Row{}
	if ids := related.refs(refOf); len(ids) > 0 {
		related.queries = append(related.queries, func(q *store.Queries) error {
			rows, err := query(q, related.ctx, related.businessID, ids)
			for _, row := range rows {
				byID[idOf(row)] = row
			}
			return err
		})
	}
	return byID
}

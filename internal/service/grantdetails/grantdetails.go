// Package grantdetails reads grants together with all that it takes to show them.
// The APIs, the pages and the e-mails all go through it, so they agree, and
// none of them waits for a job to see that a grant has lapsed.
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

// Reader loads holdings, with a fixed number of queries however many there are.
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
	return r.complete(ctx, businessID, grants)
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
func (r *Reader) List(ctx context.Context, businessID string, filter store.GrantFilter, page store.Page) ([]domain.GrantDetails, error) {
	grants, err := r.DB.ListGrants(ctx, businessID, filter, r.Now(), page)
	if err != nil {
		return nil, fmt.Errorf("list grants: %w", err)
	}
	return r.complete(ctx, businessID, grants)
}

// LoadDevices fills in the newest hundred devices of each holding's key.
func (r *Reader) LoadDevices(ctx context.Context, businessID string, holdings ...domain.GrantDetails) error {
	keys := map[string]*domain.KeyDetails{}
	var ids []string
	for _, holding := range holdings {
		if holding.Key != nil && holding.Key.Activations > 0 {
			keys[holding.Key.ID], ids = holding.Key, append(ids, holding.Key.ID)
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

func (r *Reader) complete(ctx context.Context, businessID string, grants []domain.Grant) ([]domain.GrantDetails, error) {
	related := relatedRows{ctx: ctx, businessID: businessID, grants: grants}
	entitlements := want(&related, (*store.Queries).GetEntitlements,
		func(g domain.Grant) string { return g.EntitlementID }, func(e domain.Entitlement) string { return e.ID })
	customers := want(&related, (*store.Queries).GetCustomers,
		func(g domain.Grant) string { return g.CustomerID }, func(c domain.Customer) string { return c.ID })
	purchases := want(&related, (*store.Queries).GetPurchases,
		func(g domain.Grant) string { return g.PurchaseID }, func(p domain.Purchase) string { return p.ID })
	products := want(&related, (*store.Queries).GetProducts,
		func(g domain.Grant) string { return g.ProductID }, func(p domain.Product) string { return p.ID })
	keys := want(&related, (*store.Queries).GetLicenseKeys,
		func(g domain.Grant) string { return g.KeyID }, func(row store.GetLicenseKeysRow) string { return row.LicenseKey.ID })
	var files map[string][]domain.File
	readFiles := func(q *store.Queries) (err error) {
		files, err = q.FilesByEntitlement(ctx, businessID, related.refs(entitlementOfFiles))
		return err
	}
	if err := r.DB.Together(ctx, append(related.queries, readFiles)...); err != nil {
		return nil, fmt.Errorf("load what grants refer to: %w", err)
	}

	now := r.Now()
	holdings := make([]domain.GrantDetails, len(grants))
	for i, grant := range grants {
		holding := domain.GrantDetails{
			Grant: grant.At(now), Entitlement: entitlements[grant.EntitlementID], Customer: customers[grant.CustomerID],
			Purchase: purchases[grant.PurchaseID], Product: products[grant.ProductID],
		}
		if holding.Status == domain.GrantDelivered {
			holding.Files = files[grant.EntitlementID]
		}
		if row, ok := keys[grant.KeyID]; ok {
			text, err := r.Keyring.Open(grant.KeyID, row.LicenseKey.Sealed)
			if err != nil {
				return nil, err
			}
			holding.Key = &domain.KeyDetails{
				LicenseKey: row.LicenseKey, Text: text, Status: row.LicenseKey.Status(grant, now), Activations: row.Devices,
			}
		}
		holdings[i] = holding
	}
	return holdings, r.addPlatforms(ctx, businessID, holdings)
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

// want returns a map that has the rows by id once the gathered queries have run.
func want[Row any](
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

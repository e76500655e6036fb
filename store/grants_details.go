package store

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// GrantRelations holds the rows that some grants refer to.
type GrantRelations struct {
	Entitlements []domain.Entitlement
	Customers    []domain.Customer
	Purchases    []domain.Purchase
	Products     []domain.Product
	Keys         []KeyWithDevices
	// Files is in the order that each entitlement gives its files.
	Files []AttachedFile
	// LinkGenerations has a row for each purchase whose links have ever been ended.
	LinkGenerations []GetLinkGenerationsRow
}

// KeyWithDevices is a license key and the number of its devices.
type KeyWithDevices struct {
	domain.LicenseKey
	Devices int64
}

// AttachedFile is a file of an entitlement.
type AttachedFile struct {
	EntitlementID string
	domain.File
}

// GetGrantRelations reads the rows that the grants refer to, in one round trip.
func (q *Queries) GetGrantRelations(
	ctx context.Context, businessID string, grants []domain.Grant,
) (GrantRelations, error) {
	var entitlementIDs, customerIDs, purchaseIDs, productIDs, keyIDs, withFilesIDs []string
	for _, grant := range grants {
		entitlementIDs = append(entitlementIDs, grant.EntitlementID)
		customerIDs = append(customerIDs, grant.CustomerID)
		purchaseIDs = append(purchaseIDs, grant.PurchaseID)
		productIDs = append(productIDs, grant.ProductID)
		keyIDs = append(keyIDs, grant.KeyID)
		if grant.Type == domain.TypeDigitalFiles {
			withFilesIDs = append(withFilesIDs, grant.EntitlementID)
		}
	}
	var related GrantRelations
	var batch pgx.Batch
	batchReadByIDs(&batch, &related.Entitlements, getEntitlements, businessID, entitlementIDs)
	batchReadByIDs(&batch, &related.Purchases, getPurchases, businessID, purchaseIDs)
	batchReadByIDs(&batch, &related.Products, getProducts, businessID, productIDs)
	batchReadByIDs(&batch, &related.Keys, getLicenseKeys, businessID, keyIDs)
	batchReadByIDs(&batch, &related.Files, listAttachedFiles, businessID, withFilesIDs)
	batchReadByIDs(&batch, &related.LinkGenerations, getLinkGenerations, businessID, slices.Clone(purchaseIDs))
	// Customers are read last, so that an old address never comes with the keys or links of a new one.
	batchReadByIDs(&batch, &related.Customers, getCustomers, businessID, customerIDs)
	err := q.sendBatch(ctx, &batch)
	return related, err
}

// batchReadByIDs adds a query for the distinct ids that are not empty, if there are any. It reorders ids.
func batchReadByIDs[Row any](batch *pgx.Batch, into *[]Row, sql, businessID string, ids []string) {
	slices.Sort(ids)
	ids = slices.DeleteFunc(slices.Compact(ids), func(id string) bool { return id == "" })
	if len(ids) > 0 {
		batchRead(batch, into, sql, businessID, ids)
	}
}

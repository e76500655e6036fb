package grantdetails

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

// Orders completes purchases with their access, their latest e-mail and at most
// maxGrants grants each, with devices.
func (r *Reader) Orders(
	ctx context.Context, businessID string, purchases []domain.Purchase, maxGrants int,
) ([]domain.Order, error) {
	orders := make([]domain.Order, len(purchases))
	byID := map[string]*domain.Order{}
	names := map[string]string{}
	var purchaseIDs, productIDs []string
	for i, purchase := range purchases {
		orders[i] = domain.Order{Purchase: purchase, Products: names}
		byID[purchase.ID] = &orders[i]
		purchaseIDs = append(purchaseIDs, purchase.ID)
		for _, line := range purchase.Facts.Lines() {
			productIDs = append(productIDs, line.ProductID)
		}
	}
	access, accessErr := r.DB.ListAccessOfPurchases(ctx, businessID, purchaseIDs)
	for _, a := range access {
		byID[a.PurchaseID].Access = append(byID[a.PurchaseID].Access, a.At(r.Now()))
		productIDs = append(productIDs, a.ProductID)
	}
	products, productsErr := r.DB.GetProducts(ctx, businessID, productIDs)
	for _, product := range products {
		names[product.ID] = product.Name
	}
	mails, mailsErr := r.DB.ListLatestMails(ctx, businessID, purchaseIDs)
	for _, mail := range mails {
		byID[mail.PurchaseID].Mail = &mail
	}
	grantIDs, grantsErr := r.DB.ListLeadingGrantIDs(ctx, purchaseIDs, businessID, int32(maxGrants+1))
	if err := errors.Join(accessErr, productsErr, mailsErr, grantsErr); err != nil {
		return nil, fmt.Errorf("load what the purchases gave: %w", err)
	}
	grants, err := r.GetAll(ctx, businessID, grantIDs)
	if err != nil {
		return nil, err
	}
	for _, grant := range grants {
		if order := byID[grant.PurchaseID]; len(order.Holdings) < maxGrants {
			order.Holdings = append(order.Holdings, grant)
		} else {
			order.MoreGrants = true
		}
	}
	return orders, r.LoadDevices(ctx, businessID, grants...)
}

// AccessOf returns the access that each of the grants serves, by its id.
func (r *Reader) AccessOf(
	ctx context.Context, businessID string, grants []domain.GrantDetails,
) (map[string]domain.Access, error) {
	if len(grants) == 0 {
		return map[string]domain.Access{}, nil
	}
	ids := make([]string, len(grants))
	for i, grant := range grants {
		ids[i] = grant.AccessID
	}
	access, err := r.DB.GetAccessRows(ctx, businessID, ids)
	return byID(access, func(a domain.Access) string { return a.ID }), err
}

// CountKeys counts all the license keys of the purchases that have one among the grants, by purchase id.
func (r *Reader) CountKeys(
	ctx context.Context, businessID string, grants []domain.GrantDetails,
) (map[string]domain.KeyCount, error) {
	var purchaseIDs []string
	for _, grant := range grants {
		if grant.Type == domain.TypeLicenseKey {
			purchaseIDs = append(purchaseIDs, grant.PurchaseID)
		}
	}
	counts := map[string]domain.KeyCount{}
	if len(purchaseIDs) == 0 {
		return counts, nil
	}
	rows, err := r.DB.CountPurchaseKeys(ctx, r.Now(), businessID, purchaseIDs)
	if err != nil {
		return nil, fmt.Errorf("count the license keys: %w", err)
	}
	for _, row := range rows {
		counts[row.PurchaseID] = domain.KeyCount{All: row.Keys, Delivered: row.Delivered}
	}
	return counts, nil
}

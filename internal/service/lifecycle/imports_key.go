package lifecycle

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// ImportKey gives a customer a product with a key that they already hold, and
// returns the key's id. No e-mail is sent.
func (s *Service) ImportKey(
	ctx context.Context, caller domain.Caller, customerID, productID string, in KeyInput,
) (keyID string, err error) {
	if err := in.check(); err != nil {
		return "", err
	}
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		entitlementID, err := s.keyEntitlementOf(ctx, tx, caller.BusinessID, productID)
		if err != nil {
			return err
		}
		key := &suppliedKey{KeyInput: in, origin: domain.KeyImported, entitlementID: entitlementID}
		ledger, err := s.issue(ctx, tx, caller, Issue{
			CustomerID: customerID, ProductID: productID, Origin: domain.OriginImport, Quiet: true,
			Terms: domain.LineTerms{EntitlementIDs: []string{entitlementID}},
		}, key)
		if err != nil {
			return err
		}
		keyID = ledger.Grants[slices.IndexFunc(ledger.Grants, key.isFor)].KeyID
		return nil
	})
	return keyID, err
}

// keyEntitlementOf returns the id of the product's first license-key entitlement. Every key
// needs a grant, so for a product without one it returns a placeholder entitlement. There
// is one for each business, and it is created as deleted so that no list shows it.
func (s *Service) keyEntitlementOf(ctx context.Context, tx *store.Tx, businessID, productID string) (string, error) {
	product, err := tx.GetProduct(ctx, businessID, productID)
	if err != nil {
		return "", store.OrNotFound(err, "product")
	}
	attached, err := tx.GetEntitlements(ctx, businessID, product.EntitlementIDs)
	if err != nil {
		return "", fmt.Errorf("load entitlements: %w", err)
	}
	for _, id := range product.EntitlementIDs {
		isKey := func(e domain.Entitlement) bool { return e.ID == id && e.Type == domain.TypeLicenseKey }
		if slices.ContainsFunc(attached, isKey) {
			return id, nil
		}
	}

	now := s.Now()
	placeholder := domain.Entitlement{
		ID: domain.PrefixEntitlement + strings.TrimPrefix(businessID, domain.PrefixBusiness), BusinessID: businessID,
		Name: "License key", Type: domain.TypeLicenseKey, Config: json.RawMessage("{}"),
		CreatedAt: now, UpdatedAt: now, DeletedAt: &now,
	}
	exists, err := tx.EntitlementExisted(ctx, businessID, placeholder.ID)
	if err != nil {
		return "", err
	}
	if exists {
		return placeholder.ID, nil
	}
	return placeholder.ID, tx.SaveEntitlement(ctx, store.SaveEntitlementParams(placeholder))
}

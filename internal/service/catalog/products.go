package catalog

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// ProductPatch is the fields of a product to set. A nil list keeps the current list, and
// any other replaces it.
type ProductPatch struct {
	Name              domain.Patch[string]
	Description       domain.Patch[string]
	Price             domain.Patch[json.RawMessage]
	TaxCategory       domain.Patch[string]
	Metadata          domain.Patch[domain.Metadata]
	AccessDays        domain.Patch[int32]
	UsageLimit        domain.Patch[int32]
	EntitlementIDs    *[]string
	BundledProductIDs *[]string
	Links             *[]Link
}

// Link is a provider's product, price or variant id.
type Link struct {
	Provider domain.Provider `json:"provider"`
	ID       string          `json:"id"`
}

// CreateProduct defines something to sell. Sales that waited for one of its links are then delivered.
func (s *Service) CreateProduct(
	ctx context.Context, caller domain.Caller, fields ProductPatch,
) (product domain.Product, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		product = domain.Product{
			ID:         domain.NewID(domain.PrefixProduct),
			BusinessID: caller.BusinessID,
			CreatedAt:  s.Now(),
		}
		return s.saveProduct(ctx, tx, &product, fields)
	})
	return product, err
}

// UpdateProduct changes what later purchases of a product get.
func (s *Service) UpdateProduct(
	ctx context.Context, caller domain.Caller, id string, patch ProductPatch,
) (product domain.Product, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		product, err = tx.LockProduct(ctx, caller.BusinessID, id)
		if err != nil {
			return store.OrNotFound(err, "product")
		}
		return s.saveProduct(ctx, tx, &product, patch)
	})
	return product, err
}

// ArchiveProduct hides a product from lists, or brings it back.
func (s *Service) ArchiveProduct(ctx context.Context, caller domain.Caller, id string, archived bool) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		product, err := tx.LockProduct(ctx, caller.BusinessID, id)
		if err != nil {
			return store.OrNotFound(err, "product")
		}
		if archived && product.ArchivedAt != nil {
			return domain.Refuse(domain.KindGone, "This product is already archived.").WithCode("PRODUCT_IS_DELETED")
		}
		product.UpdatedAt = s.Now()
		product.ArchivedAt = nil
		if archived {
			product.ArchivedAt = &product.UpdatedAt
		}
		return tx.SaveProduct(ctx, store.SaveProductParams(product))
	})
}

func (s *Service) saveProduct(ctx context.Context, tx *store.Tx, p *domain.Product, patch ProductPatch) error {
	patch.Name.ApplyValue(&p.Name)
	patch.Description.Apply(&p.Description)
	patch.Price.ApplyValue(&p.Price)
	patch.TaxCategory.ApplyValue(&p.TaxCategory)
	patch.Metadata.Apply(&p.Metadata)
	patch.AccessDays.ApplyNullable(&p.AccessDays)
	patch.UsageLimit.ApplyNullable(&p.UsageLimit)
	if patch.EntitlementIDs != nil {
		p.EntitlementIDs = *patch.EntitlementIDs
	}
	if patch.BundledProductIDs != nil {
		p.BundledProductIDs = *patch.BundledProductIDs
	}
	p.EntitlementIDs = distinct(p.EntitlementIDs)
	p.BundledProductIDs = distinct(p.BundledProductIDs)
	p.Name = strings.TrimSpace(p.Name)
	p.UpdatedAt = s.Now()

	problems := p.Check()
	if patch.EntitlementIDs != nil && problems.On("entitlements") == "" {
		if err := checkAttachments(ctx, tx, *p, &problems); err != nil {
			return err
		}
	}
	if patch.BundledProductIDs != nil && problems.On("bundled_product_ids") == "" {
		if err := checkBundle(ctx, tx, *p, &problems); err != nil {
			return err
		}
	}
	if patch.Links != nil {
		if err := s.replaceLinks(ctx, tx, *p, *patch.Links, &problems); err != nil {
			return err
		}
	}
	if len(problems) > 0 {
		return problems.Err()
	}
	if err := tx.SaveProduct(ctx, store.SaveProductParams(*p)); err != nil {
		return fmt.Errorf("save the product: %w", err)
	}
	return nil
}

func checkAttachments(ctx context.Context, tx *store.Tx, p domain.Product, problems *domain.Problems) error {
	found, err := tx.GetEntitlements(ctx, p.BusinessID, p.EntitlementIDs)
	if err != nil {
		return fmt.Errorf("load entitlements: %w", err)
	}
	for _, id := range p.EntitlementIDs {
		if !slices.ContainsFunc(found, func(e domain.Entitlement) bool { return e.ID == id && e.DeletedAt == nil }) {
			problems.Add("entitlements", "There is no entitlement with the id %q.", domain.CleanLine(id, 60))
		}
	}
	return nil
}

// checkBundle refuses unknown products, and a bundle that would contain itself.
func checkBundle(ctx context.Context, tx *store.Tx, p domain.Product, problems *domain.Problems) error {
	bundled, err := tx.ProductsWithBundled(ctx, p.BusinessID, p.BundledProductIDs)
	if err != nil {
		return err
	}
	if _, loops := bundled[p.ID]; loops {
		problems.Add("bundled_product_ids", "A bundle cannot contain itself, directly or through another bundle.")
	}
	for _, id := range p.BundledProductIDs {
		if _, exists := bundled[id]; !exists {
			problems.Add("bundled_product_ids", "There is no product with the id %q.", domain.CleanLine(id, 60))
		}
	}
	return nil
}

func (s *Service) replaceLinks(
	ctx context.Context, tx *store.Tx, p domain.Product, links []Link, problems *domain.Problems,
) error {
	const field = "external_ids"
	if len(links) > domain.MaxProductLinks {
		problems.Add(field, "Link at most %d ids.", domain.MaxProductLinks)
		return nil
	}
	if err := tx.DeleteProductLinks(ctx, p.BusinessID, p.ID); err != nil {
		return fmt.Errorf("unlink the product: %w", err)
	}
	wake := queue.WakeEvents{BusinessID: p.BusinessID}
	for _, link := range links {
		parsed := s.ParseProductID(link.Provider, link.ID)
		id := parsed.ID
		if !slices.Contains(s.Providers, link.Provider) {
			name := domain.CleanLine(string(link.Provider), 60)
			problems.Add(field, "%q is not a provider. Use one of %v.", name, s.Providers)
		}
		problems.Required(field, id, domain.MaxExternalID)
		if problems.On(field) != "" {
			return nil
		}
		owner, err := tx.LinkProductIfFree(ctx, p.BusinessID, link.Provider, id, p.ID)
		if err != nil {
			return fmt.Errorf("link the product: %w", err)
		}
		if owner != p.ID {
			other, err := tx.GetProduct(ctx, p.BusinessID, owner)
			problems.Add(field, "%s is already linked to the product “%s” (%s).", id, other.Name, other.ID)
			return err
		}
		wake.Keys = append(wake.Keys, domain.WaitKey(domain.WaitForProduct, link.Provider, id))
		if err := tx.SaveProductIDKinds(ctx, p.BusinessID, link.Provider, parsed); err != nil {
			return fmt.Errorf("save the kind of id: %w", err)
		}
	}
	if len(wake.Keys) > 0 {
		tx.Enqueue(wake)
	}
	return nil
}

// DismissProductAlert records that a product is meant to be sold with no entitlement.
func (s *Service) DismissProductAlert(ctx context.Context, caller domain.Caller, id string) error {
	if _, err := s.DB.GetProduct(ctx, caller.BusinessID, id); err != nil {
		return store.OrNotFound(err, "product")
	}
	return s.DB.DismissAlert(ctx, caller.BusinessID, id)
}

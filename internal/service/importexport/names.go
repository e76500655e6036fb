package importexport

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// names is a business's catalogue, as a file refers to it.
type names struct {
	products, entitlements index
	productByID            map[string]domain.Product
	isKey                  map[string]bool
}

// index finds things by id, or by name in any letter case and spacing.
type index struct {
	thing, prefix string
	nameOf        map[string]string
	idsOf         map[string][]string
}

func newIndex(thing, prefix string) index {
	return index{thing: thing, prefix: prefix, nameOf: map[string]string{}, idsOf: map[string][]string{}}
}

func foldName(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

func (x index) add(id, name string) {
	x.nameOf[id], x.idsOf[foldName(name)] = name, append(x.idsOf[foldName(name)], id)
}

// find returns "" for no text, and for text that it notes a problem with.
func (x index) find(text string, problems *domain.Problems) string {
	if _, isID := x.nameOf[text]; isID || text == "" {
		return text
	}
	switch ids := x.idsOf[foldName(text)]; {
	case len(ids) == 1:
		return ids[0]
	case len(ids) == 0 && strings.HasPrefix(text, x.prefix):
		problems.Add(x.thing, "No %s has this id.", x.thing)
	case len(ids) == 0:
		problems.Add(x.thing, "No %s is named “%s”.", x.thing, domain.CleanLine(text, 60))
	default:
		problems.Add(x.thing, "More than one %s is named “%s”. Use the id.", x.thing, domain.CleanLine(text, 60))
	}
	return ""
}

// label is the name, which another installation can match, unless that would not find it here.
func (x index) label(id string) string {
	if name := x.nameOf[id]; slices.Equal(x.idsOf[foldName(name)], []string{id}) {
		return name
	}
	return id
}

func (s *Service) loadNames(ctx context.Context, businessID string) (*names, error) {
	n := &names{
		products: newIndex("product", domain.PrefixProduct), entitlements: newIndex("entitlement", domain.PrefixEntitlement),
		productByID: map[string]domain.Product{}, isKey: map[string]bool{},
	}
	for _, archived := range []bool{false, true} {
		products, err := s.DB.ListProducts(ctx, businessID, store.ProductFilter{Archived: archived}, store.Page{})
		if err != nil {
			return nil, fmt.Errorf("list the products: %w", err)
		}
		for _, product := range products {
			n.productByID[product.ID], n.products.nameOf[product.ID] = product, product.Name
			// An archived product does not take its name from the one that replaced it.
			if namesakes := n.products.idsOf[foldName(product.Name)]; !archived || len(namesakes) == 0 || n.productByID[namesakes[0]].ArchivedAt != nil {
				n.products.add(product.ID, product.Name)
			}
		}
	}
	entitlements, err := s.DB.ListEntitlements(ctx, businessID, store.EntitlementFilter{}, store.Page{})
	if err != nil {
		return nil, fmt.Errorf("list the entitlements: %w", err)
	}
	for _, entitlement := range entitlements {
		n.entitlements.add(entitlement.ID, entitlement.Name)
		n.isKey[entitlement.ID] = entitlement.Type == domain.TypeLicenseKey
	}
	return n, nil
}

// keysOf lists the license-key entitlements of a product and of all that it bundles.
func (n *names) keysOf(productID string) (ids []string) {
	for family, i := []string{productID}, 0; i < len(family); i++ {
		product := n.productByID[family[i]]
		for _, id := range product.EntitlementIDs {
			if n.isKey[id] && !slices.Contains(ids, id) {
				ids = append(ids, id)
			}
		}
		for _, id := range product.BundledProductIDs {
			if !slices.Contains(family, id) {
				family = append(family, id)
			}
		}
	}
	return ids
}

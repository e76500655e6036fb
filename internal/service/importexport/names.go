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

// names finds a business's products and entitlements by the ids or names that a file uses.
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

func normalizeName(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

func (x index) add(id, name string) {
	key := normalizeName(name)
	x.nameOf[id] = name
	x.idsOf[key] = append(x.idsOf[key], id)
}

// find returns the id that text refers to. It returns "" for empty text, and also when it
// adds a problem.
func (x index) find(text string, problems *domain.Problems) string {
	if _, isID := x.nameOf[text]; isID || text == "" {
		return text
	}
	switch ids := x.idsOf[normalizeName(text)]; {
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

// label returns what an export calls a row. That is its name, which another installation
// can match, or its id if the name does not identify it here.
func (x index) label(id string) string {
	if name := x.nameOf[id]; slices.Equal(x.idsOf[normalizeName(name)], []string{id}) {
		return name
	}
	return id
}

func (s *Service) loadNames(ctx context.Context, businessID string) (*names, error) {
	n := &names{
		products:     newIndex("product", domain.PrefixProduct),
		entitlements: newIndex("entitlement", domain.PrefixEntitlement),
		productByID:  map[string]domain.Product{},
		isKey:        map[string]bool{},
	}
	for _, archived := range []bool{false, true} {
		products, err := s.DB.ListProducts(ctx, businessID, store.ProductFilter{Archived: archived}, store.Page{})
		if err != nil {
			return nil, fmt.Errorf("list the products: %w", err)
		}
		for _, product := range products {
			n.productByID[product.ID] = product
			n.products.nameOf[product.ID] = product.Name
			// An archived product is not found by a name that a current product also has.
			sameName := n.products.idsOf[normalizeName(product.Name)]
			if !archived || len(sameName) == 0 || n.productByID[sameName[0]].ArchivedAt != nil {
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
	family := []string{productID}
	for i := 0; i < len(family); i++ {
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

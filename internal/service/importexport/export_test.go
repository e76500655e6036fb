package importexport_test

import (
	"bytes"
	"encoding/csv"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/test/apptest"
)

func (s shop) export(name string) string {
	s.T.Helper()
	answer := s.Call("GET", "/exports/"+name+".csv", nil).Want(http.StatusOK)
	rows, err := csv.NewReader(bytes.NewReader(answer.Body)).ReadAll()
	s.Must(err)
	for _, row := range rows {
		for _, cell := range row {
			if strings.IndexAny(cell, "=+-@\t\r") == 0 {
				s.T.Errorf("a spreadsheet would run %q", cell)
			}
		}
	}
	return string(answer.Body)
}

func TestExportedFormulasAreInertAndArriveUnchangedElsewhere(t *testing.T) {
	here := open(t)
	there := stock(here.NewBusiness("Other Studio"))
	names := []string{`=HYPERLINK("https://example.com","x")`, "-2+3", "+1", "@home", "'=quoted", "'t Hooft", `="007"`,
		"Zoë, \"Z\"; 山田", "-"}
	for i, name := range names {
		here.Call("POST", "/customers",
			apptest.JSON{"email": "-" + strings.Repeat("a", i) + "@example.com", "name": name}).Want(http.StatusOK)
	}
	there.bring("", here.export("customers"), len(names), 0, 0)
	for i, name := range names {
		customer, err := there.DB.GetCustomerByEmail(t.Context(), there.Business.ID,
			"-"+strings.Repeat("a", i)+"@example.com")
		if customer.Name != name {
			t.Errorf("%q arrived as %q (%v)", name, customer.Name, err)
		}
	}
}

func TestExportedAccessImportsBackUnchanged(t *testing.T) {
	here := open(t)
	there := stock(here.Twin())
	var suite, bundle, rental string
	for _, s := range []shop{there, here} {
		suite = s.Product("=Suite",
			s.Entitlement(domain.TypeLicenseKey, "Editor", `{"duration_count": 1, "duration_interval": "Year"}`),
			s.Entitlement(domain.TypeLicenseKey, "Player", `{}`))
		bundle, rental = s.Product("Bundle"), s.Product("Rental")
		s.EditProduct(bundle, catalog.ProductPatch{BundledProductIDs: &[]string{s.pro, s.course}})
		s.EditProduct(rental, catalog.ProductPatch{AccessDays: domain.Set[int32](1)})
	}
	here.Event("payment.succeeded", apptest.Payment("pay_seats", here.pro, 2))
	refunded := here.Buy("a@example.com", "pay_refunded", here.pro)[0]
	here.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_refunded"})
	disabled := here.Buy("b@example.com", "pay_suite", suite)[1]
	here.Call("PATCH", "/license_keys/"+disabled.KeyID, apptest.JSON{"disabled": true}).Want(http.StatusOK)
	here.Call("POST", "/grants", apptest.JSON{
		"entitlement_id": refunded.EntitlementID, "customer_id": refunded.CustomerID,
	})
	here.Buy("c@example.com", "pay_bundle", bundle)
	here.Buy("d@example.com", "pay_course", here.course)
	here.Buy("d@example.com", "pay_rental", rental)
	here.Advance(48 * time.Hour)

	file := here.export("access")
	here.bring("", file, 0, 9, 0)
	there.bring("", file, 9, 0, 0)
	if again := there.export("access"); again != file {
		t.Errorf("exported\n%s\nbut after importing that\n%s", file, again)
	}
	there.wantVerdicts(refunded.Key.Text, "revoked", disabled.Key.Text, "disabled", here.Grants()[0].Key.Text, "")
}

func TestAnOldFileFollowsAMergeAndAnErasedCustomerIsNotExported(t *testing.T) {
	s := open(t)
	const file = "email,product,key\nold@example.com,Pro,ONE\nkept@example.com,Pro,TWO\nerased@example.com,Pro,THREE"
	s.bring("", file, 3, 0, 0)
	grants := s.Grants()
	s.Must(s.Lifecycle.MergeCustomers(t.Context(), s.Caller, grants[0].CustomerID, grants[1].CustomerID))
	s.bring("", file, 0, 3, 0)
	s.Must(s.Lifecycle.EraseCustomer(t.Context(), s.Caller, grants[2].CustomerID))
	if customers, access := s.export("customers"), s.export("access"); strings.Count(customers, "\n") != 2 ||
		strings.Count(access, "\n") != 3 {
		t.Errorf("exported\n%s\nand\n%s", customers, access)
	}

	// An old file brings nobody back, until the merchant says so by adding them.
	const again = "email,product\nERASED@example.com,Course"
	s.bring("", file, 0, 2, 1).WantText("This person was erased")
	s.bring("", again, 0, 0, 1)
	s.Call("POST", "/customers", apptest.JSON{"email": "erased@example.com", "name": "Sample Returner"}).
		Want(http.StatusOK)
	s.bring("", again, 1, 0, 0)
}

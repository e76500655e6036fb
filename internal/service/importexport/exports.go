package importexport

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
	"github.com/grantline/grantline/store"
)

// ExportCustomers writes every customer. Like [Service.ExportAccess] it reads a
// page at a time, so a slow reader holds no connection.
func (s *Service) ExportCustomers(ctx context.Context, businessID string, w io.Writer) error {
	table := spreadsheet.NewWriter(w, columns[colEmail].Name, columns[colName].Name)
	for after := ""; ; {
		customers, err := s.DB.ListCustomersAfter(ctx, businessID, after)
		if err != nil {
			return fmt.Errorf("list the customers: %w", err)
		}
		if len(customers) == 0 {
			return table.Flush()
		}
		for _, customer := range customers {
			if err := table.Write(customer.Email, customer.Name); err != nil {
				return err
			}
			after = customer.ID
		}
	}
}

// ExportAccess writes a row for each key, and for each access that has none.
func (s *Service) ExportAccess(ctx context.Context, businessID string, w io.Writer) error {
	names, err := s.loadNames(ctx, businessID)
	if err != nil {
		return err
	}
	headings := make([]string, len(columns))
	for i, column := range columns {
		headings[i] = column.Name
	}
	e := exporter{Service: s, names: names, table: spreadsheet.NewWriter(w, headings...), now: s.Now()}
	for after := ""; ; {
		page, err := s.DB.ListAccessAfter(ctx, businessID, after)
		if err != nil {
			return fmt.Errorf("list the access: %w", err)
		}
		if len(page) == 0 {
			return e.table.Flush()
		}
		ids := make([]string, len(page))
		for i, row := range page {
			ids[i] = row.Access.ID
			after = row.Access.ID
		}
		keys, err := s.DB.ListKeysOfAccess(ctx, businessID, ids)
		if err != nil {
			return fmt.Errorf("list the keys: %w", err)
		}
		keysOf := map[string][]store.ListKeysOfAccessRow{}
		for _, key := range keys {
			keysOf[key.RootID] = append(keysOf[key.RootID], key)
		}
		for _, row := range page {
			if err := e.write(row, keysOf[row.Access.ID]); err != nil {
				return err
			}
		}
	}
}

type exporter struct {
	*Service
	names *names
	table *spreadsheet.Writer
	now   time.Time
}

func (e exporter) write(row store.ListAccessAfterRow, keys []store.ListKeysOfAccessRow) (err error) {
	access := row.Access.At(e.now)
	cells := make([]string, len(columns))
	cells[colEmail] = row.Email
	cells[colName] = row.Name
	cells[colProduct] = e.names.products.label(access.ProductID)
	cells[colExpiresAt] = timeCell(access.ExpiresAt)
	cells[colStatus] = string(access.Status)
	if len(keys) == 0 {
		if access.ProductID == "" && len(access.EntitlementIDs) > 0 {
			cells[colEntitlement] = e.names.entitlements.label(access.EntitlementIDs[0])
		}
		cells[colQuantity] = strconv.Itoa(int(max(access.Units, 1)))
		return e.table.Write(cells...)
	}

	needsEntitlement := access.ProductID == "" || len(e.names.keysOf(access.ProductID)) > 1
	for _, key := range keys {
		cells[colKey], err = e.Keyring.Open(key.LicenseKey.ID, key.LicenseKey.Sealed)
		if err != nil {
			return err
		}
		cells[colQuantity] = "1"
		cells[colKeyExpiresAt] = timeCell(key.LicenseKey.ExpiresAt)
		cells[colLimit] = unlimited
		if limit := key.LicenseKey.ActivationsLimit; limit != nil {
			cells[colLimit] = strconv.Itoa(int(*limit))
		}
		cells[colEntitlement] = ""
		if needsEntitlement && (access.ProductID == "" || e.names.isKey[key.Grant.EntitlementID]) {
			cells[colEntitlement] = e.names.entitlements.label(key.Grant.EntitlementID)
		}
		cells[colStatus] = string(keyStatus(access, key.Grant.At(e.now)))
		if err := e.table.Write(cells...); err != nil {
			return err
		}
	}
	return nil
}

// keyStatus returns the status to export for a key. A key that does not work here must not
// start working where the file is imported.
func keyStatus(access domain.Access, grant domain.Grant) domain.AccessStatus {
	switch {
	case access.Status != domain.AccessActive || grant.Status != domain.GrantRevoked:
		return access.Status
	case len(grant.Blocks) > 0:
		return domain.RowDisabled
	default:
		return domain.AccessRevoked
	}
}

func timeCell(t *time.Time) string {
	if t == nil {
		return never
	}
	return t.UTC().Format(time.RFC3339Nano)
}

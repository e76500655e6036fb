package lifecycle

import (
	"context"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// CheckImportRows sets Present on the rows that already exist, and Problem on those whose
// key belongs to someone else or whose customer was erased. It returns the ids of the known
// customers by their stored keys.
//
// A row with a key exists if its customer has that key, or had it imported. A customer's
// nth row of a product exists if they had n of that product before since. The status does
// not matter, so an import never undoes a refund or a revocation.
func (s *Service) CheckImportRows(
	ctx context.Context, q *store.Queries, business domain.Business, since time.Time, rows []domain.ImportRow,
) (customers map[string]string, err error) {
	var emails, externalIDs []string
	var looseHashes [][]byte
	exactHashes, rowIDs := make([]string, len(rows)), make([][]string, len(rows))
	for i, row := range rows {
		if row.Problem != "" || row.Present {
			continue
		}
		rowIDs[i] = s.storedRowIDs(row)
		emails = append(emails, domain.StoredEmailKeys(row.Email)...)
		externalIDs = append(externalIDs, rowIDs[i]...)
		if row.Key != "" {
			exact, loose := licensekey.Hashes(s.Keyring, row.Key)
			exactHashes[i] = string(exact)
			looseHashes = append(looseHashes, loose)
		}
	}

	customers = map[string]string{}
	known, err := q.FindCustomersByEmail(ctx, emails, business.ID)
	if err != nil {
		return nil, fmt.Errorf("find the customers: %w", err)
	}
	for _, customer := range known {
		customers[customer.EmailKey] = customer.ID
	}
	var unknown []string
	for i, row := range rows {
		if rowIDs[i] != nil && customerOf(customers, row.Email) == "" {
			unknown = append(unknown, row.Email)
		}
	}
	erased, err := s.erasedAmong(ctx, q, business.ID, unknown)
	if err != nil {
		return nil, err
	}
	purchases, err := q.FindDirectPurchases(ctx, externalIDs, business.ID)
	if err != nil {
		return nil, fmt.Errorf("find earlier imports: %w", err)
	}
	keys, err := q.FindKeyHolders(ctx, business.ID, looseHashes, business.Mode)
	if err != nil {
		return nil, fmt.Errorf("find the keys: %w", err)
	}
	earlier, err := q.ListEarlierAccess(ctx, slices.Collect(maps.Values(customers)), business.ID, since)
	if err != nil {
		return nil, fmt.Errorf("find earlier access: %w", err)
	}
	imported := map[string]bool{}
	holders := map[string]string{}
	accessCounts := map[store.ListEarlierAccessRow]int32{}
	for _, externalID := range purchases {
		imported[externalID] = true
	}
	for _, key := range keys {
		holders[string(key.ExactHash)] = key.CustomerID
	}
	for _, access := range earlier {
		accessCounts[access]++
	}

	for i := range rows {
		row := &rows[i]
		customerID := customerOf(customers, row.Email)
		holder, taken := holders[exactHashes[i]]
		wasImported := slices.ContainsFunc(rowIDs[i], func(id string) bool { return imported[id] })
		switch {
		case row.Problem != "" || row.Present:
		case erased[domain.EmailKey(row.Email)]:
			row.Problem = domain.RowOfErased
		case row.SubjectID() == "":
			row.Present = customerID != ""
		case taken && (holder == "" || holder != customerID):
			row.Problem = "key: This license key is already in use by someone else."
		case row.Key != "":
			row.Present = taken || wasImported
		default:
			subject := store.ListEarlierAccessRow{CustomerID: customerID, SubjectID: row.SubjectID()}
			row.Present = wasImported || accessCounts[subject] >= row.Nth
		}
	}
	return customers, nil
}

// customerOf returns the id of the customer with an address, or "". Of two with one mailbox,
// it picks the one whom a sign-in finds.
func customerOf(idsByKey map[string]string, address string) string {
	for _, key := range domain.StoredEmailKeys(address) {
		if id := idsByKey[key]; id != "" {
			return id
		}
	}
	return ""
}

// rowID returns the external id of the purchase that a row becomes. Do not change how it is
// derived: it is stored, and a repeated import would issue everything again.
func (s *Service) rowID(row domain.ImportRow) string {
	return s.rowIDWithKey(row, domain.EmailKey(row.Email))
}

// storedRowIDs returns the ids that an earlier import may have given the row.
func (s *Service) storedRowIDs(row domain.ImportRow) []string {
	var ids []string
	for _, key := range domain.StoredEmailKeys(row.Email) {
		ids = append(ids, s.rowIDWithKey(row, key))
	}
	return ids
}

func (s *Service) rowIDWithKey(row domain.ImportRow, emailKey string) string {
	identity := "key " + row.Key
	if row.Key == "" {
		identity = fmt.Sprintf("access %s %d %s", row.SubjectID(), row.Nth, emailKey)
	}
	return "import_" + base64.RawURLEncoding.EncodeToString(s.Keyring.MAC("imported row", identity)[:18])
}

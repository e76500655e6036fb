package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
)

// The nth seeded purchase has these, so that a load can pick one at random.
func seededID(prefix string, n int) string { return fmt.Sprintf("%s%021d", prefix, n) }
func seededKey(n int) string               { return fmt.Sprintf("SAMPLE-%019d", n) }

func paymentEvent(productID, name string) string {
	return fmt.Sprintf(`{"id": "evt_%[2]s", "type": "payment.succeeded", "data": {"payment_id": "pay_%[2]s", "total_amount": 1000, `+
		`"customer": {"email": "buyer.%[2]s@example.com", "name": "Sample Buyer"}, "product_cart": [{"product_id": %[1]q}]}}`, productID, name)
}

// copies turns the rows of the one real purchase into those of the nth, for each
// table. In them "#" is n as it ends an id. Every tenth purchase is refunded.
var copies = []struct{ table, changes string }{
	{"customers", `'id', 'cus_' || #, 'email', 'buyer' || n || '@example.com', 'email_key', 'buyer' || n || '@example.com'`},
	{"purchases", `'id', 'pur_' || #, 'customer_id', 'cus_' || #, 'external_id', 'pay_' || n`},
	{"history", ofPurchase + `, 'access_id', CASE WHEN t.access_id = '' THEN '' ELSE 'acc_' || # END,
		'event_id', CASE WHEN t.event_id = '' THEN '' ELSE 'evt_' || # END,
		'grant_id', coalesce((SELECT 'entg_' || # || left(g.type, 1) FROM grants g WHERE g.id = t.grant_id), '')`},
	{"mails", `'id', 'eml_' || #, 'purchase_id', 'pur_' || #, 'grant_ids', ARRAY['entg_' || # || 'l', 'entg_' || # || 'd']`},
	{"access", `'id', 'acc_' || #, ` + ofPurchase +
		`, 'status', CASE WHEN n % 10 = 0 THEN 'revoked' ELSE 'active' END, ` + refunded},
	{"grants", `'id', 'entg_' || # || left(t.type, 1), 'access_id', 'acc_' || #, ` + ofPurchase + `,
		'key_id', CASE WHEN t.key_id = '' THEN '' ELSE 'lic_' || # END, 'delivered_at', now() - (n % 400) * interval '1 day',
		'status', CASE WHEN n % 10 = 0 THEN 'Revoked' ELSE 'Delivered' END, ` + refunded},
	{"events", `'id', 'evt_' || #, 'external_id', 'evt_' || n`},
}

const (
	ofPurchase = `'customer_id', 'cus_' || #, 'purchase_id', 'pur_' || #`
	refunded   = `'reason', CASE WHEN n % 10 = 0 THEN 'refund' ELSE '' END, 'revoked_at', CASE WHEN n % 10 = 0 THEN now() END`
)

// seed makes one purchase through the API and copies its rows, which takes
// minutes where a million purchases would take an hour.
func (in *installation) seed(ctx context.Context) error {
	const known = `SELECT business_id, id, entitlement_ids[1], entitlement_ids[2] FROM products`
	if in.db.QueryRow(ctx, known).Scan(&in.businessID, &in.productID, &in.keysID, &in.filesID) == nil {
		return nil
	}
	log.Printf("seeding %d grants", 2*in.purchases)
	if err := in.sellOnce(ctx); err != nil {
		return err
	}
	if err := in.db.QueryRow(ctx, known).Scan(&in.businessID, &in.productID, &in.keysID, &in.filesID); err != nil {
		return err
	}
	for _, c := range copies {
		sql := fmt.Sprintf(`INSERT INTO %[1]s OVERRIDING SYSTEM VALUE SELECT copy.* FROM generate_series(1, %[2]d) n, lpad(n::text, 21, '0') tail, %[1]s t,
			json_populate_record(t, json_build_object(%[3]s)) copy`, c.table, in.purchases, strings.ReplaceAll(c.changes, "#", "tail"))
		if _, err := in.db.Exec(ctx, sql); err != nil {
			return fmt.Errorf("seed %s: %w", c.table, err)
		}
	}
	if err := in.seedKeys(ctx); err != nil {
		return fmt.Errorf("seed the keys: %w", err)
	}
	_, err := in.db.Exec(ctx, "VACUUM ANALYZE")
	if err == nil {
		_, err = in.db.Exec(ctx, "CHECKPOINT")
	}
	log.Print("seeded")
	return err
}

func (in *installation) sellOnce(ctx context.Context) error {
	var ids []any
	for _, kind := range []domain.IntegrationType{domain.TypeLicenseKey, domain.TypeDigitalFiles} {
		config := `{}`
		if kind == domain.TypeDigitalFiles {
			config = `{"external_url": "https://example.com/files"}`
		}
		answer, err := in.call(ctx, http.MethodPost, "/entitlements", fmt.Sprintf(
			`{"name": "Sample %[1]s", "integration_type": "%[1]s", "integration_config": %[2]s}`, kind, config))
		if err != nil {
			return err
		}
		ids = append(ids, gjson.Get(answer, "id").String())
	}
	answer, err := in.call(ctx, http.MethodPost, "/products",
		fmt.Sprintf(`{"name": "Sample product", "entitlements": [{"entitlement_id": %q}, {"entitlement_id": %q}]}`, ids...))
	if err == nil {
		_, err = in.call(ctx, http.MethodPost, "/events",
			paymentEvent(gjson.Get(answer, "product_id").String(), "first"))
	}
	if err == nil {
		err = in.awaitJobs(ctx)
	}
	return err
}

func (in *installation) seedKeys(ctx context.Context) error {
	keyring, err := secrets.NewKeyring(apiKey)
	if err != nil {
		return err
	}
	now := domain.SystemClock()
	columns := []string{
		"id", "business_id", "mode", "grant_id", "sealed", "exact_hash", "loose_hash", "origin", "created_at",
	}
	_, err = in.db.CopyFrom(ctx, pgx.Identifier{"license_keys"}, columns,
		pgx.CopyFromSlice(in.purchases, func(i int) ([]any, error) {
			id, text := seededID(domain.PrefixLicenseKey, i+1), seededKey(i+1)
			exact, loose := licensekey.Hashes(keyring, text)
			return []any{id, in.businessID, "live", seededID(domain.PrefixGrant, i+1) + "l",
				keyring.Seal(id, text), exact,
				loose, "auto", now}, nil
		}))
	return err
}
